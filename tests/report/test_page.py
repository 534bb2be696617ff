"""The report, opened in a real browser."""

import re

import pytest
from commands import csrap
from helpers import SMALL, sets, small, urban
from matplotlib.figure import Figure

from csrap_sched import compare, load_run, plots, simulate, sweep
from csrap_sched.report.page import write_report
from csrap_sched.report.style import scheduler_style
from csrap_sched.schedulers import BUILT_IN, STOCK


def inspected(opened, report):
    with opened(report) as page:
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert min(widths) > 500
        return {
            "widths": widths,
            "text": page.inner_text("body"),
            "bold": page.locator("b").count(),
        }


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    (folder / "c.csv").write_text("id,x_m,y_m\n<b>x</b>,0,90\n=1+1,50,50\n$\\bad{$,-80,0\n")
    done = csrap(
        "run", "paper", *sets(SMALL, {"site.cameras": "c.csv"}), "--out", "run", cwd=folder
    )
    assert done.returncode == 0, done.stderr
    return load_run(folder / "run")


def test_a_runs_report_shows_its_plots_and_numbers_and_names_stay_text(opened, run):
    page = inspected(opened, run.folder / "report.html")
    assert len(page["widths"]) == 5
    assert f"Delivered coverage\t{run.summary['delivered_coverage']:.2%}" in page["text"]
    assert f"RBs per frame\t{run.summary['rbs_per_frame']:.1f}" in page["text"]
    assert "<b>x</b>" in page["text"] and "=1+1" in page["text"] and page["bold"] == 0


def test_a_sweeps_report_shows_its_curves_and_its_failures(opened):
    schedulers = {"mramc": "mramc", "<b>bad</b>": lambda frame: 1 / 0}
    results = sweep(
        "figure3", {"site.deployment": "random"}, seeds=3, schedulers=schedulers, jobs=1
    )
    page = inspected(opened, write_report(results))
    assert len(page["widths"]) == 3 and page["bold"] == 0
    assert "12 of 24 runs failed" in page["text"]
    assert f"{results.runs.rbs_per_frame[:3].mean():.1f} ±" in page["text"]


def test_a_networks_report_shows_its_cells_and_the_worst_rows_first(opened):
    run = simulate(urban({"site.targets": 30}))
    page = inspected(opened, write_report(run))
    assert len(page["widths"]) == 6 and "Rise over noise (dB)" in page["text"]
    listed = re.findall(r"^(t\d+)\t", page["text"], re.M)
    coverage = run.targets.set_index("id").delivered_coverage
    assert coverage[listed].tolist() == sorted(coverage)[:15] and "15 more rows" in page["text"]
    ax = plots.plot_cells(run, Figure().add_subplot())
    assert [bar.get_height() for bar in ax.patches] == (100 * run.cells.load).tolist()
    ax = plots.plot_frame(run, 3, Figure().add_subplot(), cell=1)
    assert len(ax.collections[0].get_paths()) == len(run.grants.query("frame == 3 and cell == 1"))


def test_each_plot_can_be_saved_for_a_paper(run, tmp_path):
    assert csrap("report", run.folder, "--plots", tmp_path).returncode == 0
    files = [file.read_bytes() for file in tmp_path.iterdir()]
    assert [file[:4] for file in files] == [b"%PDF"] * 10
    assert all(b"/FontFile2" in file and b"/Type3" not in file for file in files)


def test_a_plot_fits_one_column_and_has_no_type_3_font_however_it_is_saved(run, tmp_path):
    ax = plots.plot_coverage(run)
    ax.figure.savefig(tmp_path / "plain.pdf")
    plots.save(ax, tmp_path / "column.pdf", column=True)
    plain, column = ((tmp_path / f"{name}.pdf").read_bytes() for name in ("plain", "column"))
    assert b"/Type3" not in plain + column and b"/MediaBox [ 0 0 252 " in column


def test_a_comparisons_page_names_its_scenario_and_leads_to_each_run(opened, tmp_path):
    results = compare(small({"duration_s": 0.2}), ["A=mramc", "greedy"], "3,7", out=tmp_path)
    with opened(write_report(results)) as page:
        assert page.inner_text("h1") == "Comparison, on paper"
        text = page.inner_text("body")
        assert "seeds 3, 7 of paper" in text and "site.cameras = 8" in text
        last = results.run("greedy", 7).summary
        assert f"\t{last['rbs_per_frame']:.0f}\t" in page.locator("tr:has(a)").last.inner_text()
        page.locator("tr a").last.click()
        assert re.search("greedy.*seed 7", page.inner_text("h1"))


def test_a_run_and_a_frame_show_themselves_in_a_notebook(run):
    shown = run._repr_html_(), run.frame(3)._repr_html_()
    assert f"{run.summary['in_view_coverage']:.2%}" in shown[0] and "blind_causes" in shown[0]
    assert "Frame 3 at 0.03 s: 3 cameras" in shown[1] and "&lt;b&gt;x" in shown[1]


def test_a_plot_draws_the_runs_numbers_on_the_axes_that_it_is_given(run):
    ax = Figure().add_subplot()
    assert plots.plot_coverage(run, ax=ax) is ax
    assert (ax.lines[1].get_ydata()[:-1] == 100 * run.frames.delivered_coverage).all()
    assert (ax.get_xlabel(), ax.get_ylabel()) == (
        "time (s)",
        "targets in view that are covered (%)",
    )
    image = plots.plot_sinr(run, 9, ax=Figure().add_subplot()).images[0].get_array()
    assert (image == run.sinr_array()[9]).all()


def test_a_scheduler_keeps_its_own_colour_in_any_company():
    for names in (["greedy", "mramc"], ["ilp", "baseline", "mramc"]):
        results = compare(small({"engine": "snapshot"}), names, seeds=2, jobs=1)
        ax = plots.plot_tradeoff(results, ax=Figure().add_subplot())
        assert ax.lines[-1].get_color() == scheduler_style("mramc")[0]
    assert len({scheduler_style(name)[0] for name in [*BUILT_IN, *STOCK]}) == len(BUILT_IN) + len(
        STOCK
    )


def test_the_schedulers_of_a_study_differ_in_colour_and_in_marker():
    labels = ["Equal", "Queue", "mine.py:f", "mramc", "baseline"]
    colours, markers = zip(*(scheduler_style(name, labels) for name in labels), strict=True)
    assert len(set(colours)) == len(set(markers)) == len(labels)
