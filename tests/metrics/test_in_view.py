"""A site on which the cameras see two of five targets."""

import math

import pytest
from helpers import STATIC, small

from csrap_sched import Plan, __version__, compare, plots, simulate
from csrap_sched.report.listings import listings
from csrap_sched.report.text import run_text
from csrap_sched.results.versions import code_digest
from csrap_sched.schedulers import RoundRobin


@pytest.fixture
def site(tmp_path):
    (tmp_path / "c.csv").write_text("x_m,y_m\n100,0\n-100,0\n")
    (tmp_path / "t.csv").write_text("id,x_m,y_m\nu,0,200\na,100,5\nv,0,-200\nb,-100,5\nw,0,0\n")
    return STATIC | {"site.cameras": tmp_path / "c.csv", "site.targets": tmp_path / "t.csv"}


class Pausing(RoundRobin):
    """The second camera is off for the window's last 0.4 s."""

    def __call__(self, frame):
        return Plan(super().__call__(frame).grants, [0] if frame.index >= 60 else [0, 1])


def test_what_no_camera_sees_is_no_failure(site):
    results = compare(small(site), [Pausing], 1)
    run = results.run("Pausing", 1)
    share = run.summary["in_view_coverage"]
    assert share == pytest.approx(0.8, abs=0.05)
    assert run.summary["delivered_coverage"] == pytest.approx(share * 2 / 5)
    lines = run_text(run).splitlines()
    assert f"covered for {share:.2%}" in lines[2]
    assert f"{share:.2%} of the 2 targets" in run_text(run)
    assert (
        f"{2 * (1 - share):.2f} s, in view" in run_text(run) and run.summary["longest_blind_s"] == 1
    )
    worst, unseen, _ = ([row[0] for row in block.rows[1:]] for block in listings(run))
    assert (worst, unseen) == (["b", "a"], ["u", "v", "w"])
    ax = plots.plot_blind_spells(run)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["a", "b"]
    assert len(ax.collections[0].get_paths()) == 1
    assert plots.plot_coverage(run).lines[1].get_ydata()[[0, -1]].tolist() == [100, 50]
    row = next(line for line in repr(results).splitlines() if line.startswith("Pausing"))
    assert row.split()[2:4] == [f"{100 * share:.1f}", f"{40 * share:.1f}"]
    assert results.runs["code_digest"][0] == run.summary["code_digest"] == code_digest()
    assert run.summary["csrap_version"] == __version__ == "0.3.0"


def test_a_snapshot_has_it_too_and_with_nothing_in_view_it_has_no_value(site):
    snapshot = site | {"engine": "snapshot"}
    summary = simulate(small(snapshot), "mramc").summary
    assert (summary["in_view_coverage"], summary["planned_coverage"]) == (1, 0.4)
    blind = simulate(small(snapshot, {"site.view_distance_m": 1}), "mramc")
    assert math.isnan(blind.summary["in_view_coverage"]) and "n/a" in run_text(blind)
