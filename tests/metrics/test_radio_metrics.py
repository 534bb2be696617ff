"""The power that the cameras send, and the grants that the control channel must carry."""

import pytest
from helpers import STATIC, small

from csrap_sched import Grant, Plan, simulate
from csrap_sched.lte.control_channel import CCES_PER_GRANT, most_grants_per_subframe
from csrap_sched.report.text import run_text


def test_the_control_channels_size_is_the_standards():
    cces = [CCES_PER_GRANT * most_grants_per_subframe(rbs) for rbs in (6, 15, 25, 50, 75, 100)]
    assert cces == [6, 12, 20, 41, 62, 84]


@pytest.mark.parametrize("engine", ["ns3", "snapshot"])
@pytest.mark.parametrize("cameras", [3, 12])
def test_saturated_cameras_at_full_power(engine, cameras):
    def every_other_subframe(frame):
        slots = range(10) if cameras > 3 else range(0, 10, 2)
        return Plan(
            [Grant(c, s, 2 * c, 2, 5) for c in range(cameras) for s in slots], range(cameras)
        )

    changes = {"site.cameras": 12, "site.size_m": 100, "video.gop": 1, "duration_s": 0.1}
    run = simulate(small(STATIC, changes, {"engine": engine}), every_other_subframe)
    at_once = 12 if cameras > 3 else 1.5
    assert run.summary["grants_per_subframe"] == run.cells["grants_per_subframe"][0] == at_once
    assert run.summary["tx_power_mw"] == pytest.approx(at_once * 10**2.4, rel=1e-5)
    assert ("1.2 times the grants" in run_text(run)) == (cameras == 12)
