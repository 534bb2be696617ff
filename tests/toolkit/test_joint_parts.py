"""Each part of `coordinated` works without the others."""

import re

import pytest
from helpers import ROOT, urban

from csrap_sched import Plan, simulate
from csrap_sched.toolkit import JointCover, JointGrants, JointPowers, Queues, Turns, sight_of

LOADED = {"video.rate_kbps": 900, "warmup_s": 0.8, "duration_s": 0.5, "video.deadline_ms": 500}


class Plain:
    """Round robin on the fewest cameras, with one of its parts replaced."""

    def __init__(self, part=None):
        self.part, self.turns, self.cameras = part and part(), Turns(), []

    def __call__(self, frame):
        part, offsets_db = self.part, None
        if not isinstance(part, JointCover):
            self.cameras = sight_of(frame).fewest_cameras
        elif frame.index % 10 == 0:
            self.cameras = part.choose(frame)
        if isinstance(part, JointPowers) and frame.index % 10 == 0:
            offsets_db = part.offsets_db(frame, self.cameras)
        if isinstance(part, JointGrants):
            grants = part.grants(frame, self.cameras)
        else:
            grants = self.turns.serve(Queues(frame, self.cameras))
        if isinstance(part, JointCover):
            part.count(frame, grants)
        return Plan(grants, self.cameras, power_offsets_db=offsets_db)


def rbs_per_mbit(run):
    return run.summary["rbs_per_frame"] / run.summary["throughput_kbps"] * 1000


@pytest.fixture(scope="module")
def plain():
    return simulate(urban(LOADED), Plain)


@pytest.mark.parametrize("part", [JointPowers, JointGrants])
def test_powers_or_grants_alone_carry_the_video_on_fewer_rbs(part, plain):
    run = simulate(urban(LOADED), Plain(part))
    assert rbs_per_mbit(run) < 0.98 * rbs_per_mbit(plain)
    assert run.summary["in_view_coverage"] >= plain.summary["in_view_coverage"] - 0.03


def test_the_cover_alone_gives_cameras_up_in_overload():
    overload = urban(LOADED, {"radio.rbs": 15, "warmup_s": 1.5})
    ours, plain = (simulate(overload, Plain(part)).summary for part in (JointCover, None))
    assert ours["planned_coverage"] < 0.8 and ours["in_view_coverage"] > plain["in_view_coverage"]


def test_the_guides_scheduler_runs_as_it_stands(plain, tmp_path):
    guide = (ROOT / "docs/guides/schedulers.md").read_text()
    (tmp_path / "mine.py").write_text(re.search(r"```python\n(.*?)```", guide, re.S)[1])
    run = simulate(urban(LOADED), f"{tmp_path}/mine.py:FewestCameras")
    assert rbs_per_mbit(run) < 0.9 * rbs_per_mbit(plain) and run.sinr.power_offset_db.any()
