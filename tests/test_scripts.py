"""The scripts that users copy, and the README's example, run as they stand."""

import re

import pytest
from commands import csrap, printed_by, printed_by_fresh
from helpers import ROOT, small

from csrap_sched import simulate

EXPECTED = {
    "stepping.py": r"streamed [12]\d\.\d .*\nsteady (1\.0|0\.99)\d*\nmramc 0\.9",
    "learn.py": r"(?s)generation 0 +0\.\d+ +1\.0.*generation 1 .*steady +0\.9",
    "learn_to_follow.py": r"(?s)generation 1: .*\narea-cover +5 .*\nlearned +5 ",
    "network.py": r"(?s) -6 .* 0 +(0\.9\d+|1\.000) .* 6 .*\n2 +2 +240\.0 ",
    "soft_reuse.py": r"fixed-cover +(0\.9\d+|1\.000) .*\nsoft reuse +(0\.[89]\d+|1\.000) ",
    "follow_targets.py": r"nearby +covers [5-9]\d\.\d% .*\ntracker +covers [5-9]\d\.\d%",
    "run_paper.py": r"delivered_coverage +0\.9\d+",
    "compare_schedulers.py": r"(?s)Paired difference from mramc.*greedy +2 ",
    "own_scheduler.py": r"loyal +2 +\d\d",
    "own_network.py": r"\n1 +11\.0 +20\.0 .*\n3 +11\.0 +20\.0 ",
    "extra_views.py": r"(?s) 1 +1\.[01]\d .* 2 +1\.[4-9]\d .* max +[12]\.\d\d",
    "shared_traffic.py": r"\n +2 +0\.9\d+ +1\.[01]\d",
}
# They fork, load ns-3 themselves, or stand for a user's program with a scheduler in it.
FRESH = "learn.py", "learn_to_follow.py", "own_network.py", "own_scheduler.py"
SMALL_STREETS = """
duration_s = 0.3
warmup_s = 0.1
motion.tracks = "streets"
video.deadline_ms = 100
site = {size_m = 100, cameras = 4, targets = 4}
"""


@pytest.mark.parametrize(
    "script", sorted((ROOT / "ns3_scripts").glob("*.py")), ids=lambda p: p.name
)
@pytest.mark.own_ns3
def test_script(script, tmp_path):
    arguments = []
    if script.name == "learn.py":  # one generation, on a small site
        (tmp_path / "small.toml").write_text("[site]\ncameras = 4\ntargets = 2\n")
        arguments = ["1", "small.toml"]
    if script.name == "learn_to_follow.py":
        (tmp_path / "small.toml").write_text(SMALL_STREETS)
        arguments = ["1", "small.toml"]
    run = printed_by_fresh if script.name in FRESH else printed_by
    assert re.search(EXPECTED[script.name], run(script, tmp_path, *arguments))


@pytest.mark.own_ns3
def test_the_readmes_own_scheduler(tmp_path):
    code = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1]
    (tmp_path / "example.py").write_text(code)
    coverage, rbs = map(float, printed_by_fresh("example.py", tmp_path).split())
    assert 0.5 < coverage <= 1 and 100 < rbs <= 500


def test_the_readmes_own_scheduler_stays_legal_in_a_network(tmp_path):
    code = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1]
    (tmp_path / "example.py").write_text(code.replace('"paper"', '"urban"'))
    coverage, rbs = map(float, printed_by("example.py", tmp_path).split())
    assert coverage > 0 and 0 < rbs <= 1500


def test_the_worked_analysis_needs_only_the_exports(tmp_path):
    runs = [simulate(small(), name, out=tmp_path / name) for name in ("mramc", "steady")]
    assert [csrap("export", run.folder).returncode for run in runs] == [0, 0]
    script = ROOT / "analysis/plot_traces.py"
    printed = printed_by_fresh(script, tmp_path, "mramc/export", "steady/export")
    assert "csrap_sched" not in script.read_text() and len(list(tmp_path.glob("*.pdf"))) == 4
    latency = re.search(r"latency \(ms\) +(\S+) +(\S+)", printed).groups()
    expected = [run.summary["latency_p50_ms"] for run in runs]
    assert list(map(float, latency)) == pytest.approx(expected, abs=0.06)
