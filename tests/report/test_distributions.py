import numpy as np
import pytest
from helpers import ROOT, small
from matplotlib.figure import Figure

from csrap_sched import InputError, compare, load_run, plots
from csrap_sched.report.figures import plots_of


@pytest.fixture(scope="module")
def results():
    overloaded = {"radio.rbs": 6, "video.rate_kbps": 500, "warmup_s": 1, "phones.count": 1}
    return compare(small(overloaded), ["max-rate", "fixed-cover"], 2)


def curves(source, quantity):
    ax = plots.plot_distribution(source, quantity, ax=Figure().add_subplot())
    return [line.get_data() for line in ax.lines]


@pytest.mark.parametrize(("quantity", "column"), [("mcs", "mcs"), ("sinr", "sinr_db")])
def test_a_curve_gives_the_share_at_or_below_each_value(results, quantity, column):
    for name, (x, y) in zip(results.schedulers, curves(results, quantity), strict=True):
        blocks = (results.run(name, seed).blocks for seed in (1, 2))
        values = np.concatenate([each[column][each.camera < 8] for each in blocks])
        assert y[1:] == pytest.approx([100 * np.mean(values <= at) for at in x[1:]])


def test_lost_video_keeps_the_latency_curve_below_100(results):
    run = results.run("max-rate", 1)
    ((_, y),) = curves(run, "latency")
    assert y[-1] == pytest.approx(100 * run.video_frames.arrival_s.notna().mean())
    assert y[-1] < 90


def test_the_cameras_throughputs_add_up_to_the_runs(results):
    run = results.run("max-rate", 1)
    assert run.cameras.throughput_kbps.sum() == pytest.approx(run.summary["throughput_kbps"])
    ((x, _),) = curves([run], "throughput")
    assert x[-1] == run.cameras.throughput_kbps.max() < 2600  # all that 6 RBs carry


def test_reports_hold_them_where_the_tables_are_there(results):
    def shown(source):
        return sum(plot.name.startswith("distribution") for plot in plots_of(source))

    assert shown(results) == shown(results.run("max-rate", 1)) == 4
    old = load_run(next((ROOT / "tests/stored/format1").rglob("blocks.parquet")).parent)
    assert shown(old) == 3
    with pytest.raises(InputError, match="no throughput for each camera"):
        curves(old, "throughput")
