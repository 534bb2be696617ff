"""The edges of what LENA and the machine can do."""

import os
import shutil
import subprocess

import pytest
from commands import CSRAP, fresh_csrap
from helpers import ROOT, SMALL, STATIC, paper, sets, small, urban
from random_runs import SCHEDULERS, fault

from csrap_sched import Grant, Plan, compare, load_run, simulate


def one_camera_at(tmp_path, metres):
    (tmp_path / "c.csv").write_text(f"x_m,y_m\n{metres},0\n")
    return STATIC | {"site.cameras": tmp_path / "c.csv", "video.gop": 1, "video.rate_kbps": 4000}


def test_an_outage_longer_than_the_rlc_window_is_counted_as_loss(tmp_path):
    def outage(frame):
        return [Grant(0, slot, 0, 4, 20 if frame.index < 260 else 0) for slot in range(10)]

    changes = {"duration_s": 4, "video.rate_kbps": 600, "video.packet_bytes": 100}
    run = simulate(small(one_camera_at(tmp_path, 2400), changes), outage)
    assert 512 < (run.blocks.outcome == "lost").sum() < 900
    # The blocks after the outage decode, but the RLC refuses them until its window comes round.
    assert (run.blocks.query("270 <= frame < 280").outcome == "ok").mean() > 0.9
    assert not run.video_frames.query("capture_s < 2.2").undecodable_bytes.any()
    assert run.summary["throughput_kbps"] > 0


def test_the_most_ues_that_a_cell_holds_attach_and_run():
    short = {"duration_s": 0.2, "warmup_s": 0.2, "video.deadline_ms": 200}
    summary = simulate(paper(short, {"site.cameras": 310})).summary
    assert summary["ues_attached"] == 310
    assert summary["planned_coverage"] == 1 and summary["goodput_kbps"] > 0


def test_the_shortcuts_change_nothing_on_a_good_downlink():
    lean, full = (simulate(small(STATIC, {"ns3.lean": on}), "round-robin") for on in (True, False))
    assert lean.grants.drop(columns="rnti").equals(full.grants.drop(columns="rnti"))
    assert lean.video_frames.equals(full.video_frames)


@pytest.mark.parametrize("scheduler", ["mramc", "lena-rr"])
def test_the_shortcuts_change_nothing_in_a_network(scheduler, tmp_path):
    """Each camera stands in front of a sector, where its downlink is good."""
    (tmp_path / "c.csv").write_text("x_m,y_m\n0,120\n10,200\n150,-80\n-150,-90\n-100,-60\n")
    changes = STATIC | {"site.cameras": tmp_path / "c.csv", "site.targets": 3, "duration_s": 0.6}
    lean, full = (simulate(urban(changes, {"ns3.lean": on}), scheduler) for on in (True, False))
    assert len(lean.blocks) > 50 and lean.blocks.equals(full.blocks)
    assert lean.sinr.equals(full.sinr) and lean.video_frames.equals(full.video_frames)


@pytest.mark.parametrize("case", range(1000, 1000 + len(SCHEDULERS)))
def test_a_random_scenario(case):
    assert fault(case) is None


@pytest.mark.own_ns3
def test_a_full_disk_is_a_clear_error_and_leaves_finished_runs_whole(tmp_path):
    private = ["unshare", "--user", "--map-root-user", "--mount"]
    mount = ["mount", "-t", "tmpfs", "-o", "size=400k", "tmpfs", tmp_path]
    if (
        not shutil.which("unshare")
        or subprocess.run([*private, *mount], capture_output=True).returncode
    ):
        pytest.skip("this user cannot mount a small file system in a namespace of its own")
    script = (
        'mount -t tmpfs -o size=400k tmpfs "$0" && "$@"; echo "exit $?"; cp -r "$0/c" "$0/../kept"'
    )
    disk = tmp_path / "disk"
    disk.mkdir()
    command = [
        "compare",
        "paper",
        "--schedulers",
        "mramc",
        "--seeds",
        "9",
        "--jobs",
        "1",
        *sets(SMALL),
    ]
    done = subprocess.run(
        [*private, "sh", "-c", script, disk, *CSRAP, *command, "--out", disk / "c"],
        capture_output=True,
        text=True,
    )
    assert done.stdout == "exit 1\n"
    assert "the disk is full" in done.stderr and "Traceback" not in done.stderr
    kept = list((tmp_path / "kept/runs").iterdir())
    assert 0 < len(kept) < 9
    for folder in kept:
        assert len(load_run(folder).sinr) == 800


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "scenarios/figure1.json"]])
def test_help_and_solve_never_load_ns3(arguments):
    done = fresh_csrap(*arguments, cwd=ROOT, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.returncode == 0 and "typer" in done.stderr and "cppyy" not in done.stderr


def test_later_runs_are_forked_from_the_worker_that_has_ns3_loaded():
    def tell(frame):
        return Plan([], notes={"worker": os.getppid(), "child": os.getpid()})

    runs = compare(small({"duration_s": 0.01}), [tell], seeds=3, jobs=1).runs
    assert (runs.note_worker.nunique(), runs.note_child.nunique()) == (1, 3)
