"""Labels, lists of seeds, a scheduler's parameters in a grid, and LaTeX."""

import pytest
from commands import csrap
from helpers import small

from csrap_sched import InputError, compare, simulate, sweep
from csrap_sched.report.text import run_text
from csrap_sched.study.latex import as_latex, escaped
from csrap_sched.study.seeds import seed_list

SNAPSHOT = {"engine": "snapshot"}
STUDY = """
scenario = "authors"
schedulers = ["mramc", "m-mramc"]
seeds = "4-5"
[grid]
params.{} = [1, 2]
"""


def test_seeds_are_a_count_unless_they_have_a_dash_or_a_comma():
    assert [seed_list(text) for text in ("3", "7,", "1001-1003, 7")] == [
        [1, 2, 3],
        [7],
        [1001, 1002, 1003, 7],
    ]


@pytest.mark.parametrize("text", ["5-1", "1,1", "a", "0", "-3", "1-99999999999", ","])
def test_other_seeds_are_refused(text):
    with pytest.raises(InputError, match="seeds"):
        seed_list(text)


def test_a_label_names_a_scheduler_with_its_parameters(tmp_path):
    (tmp_path / "mine.py").write_text("def idle(frame, hold=1):\n    return []\n")
    names = f"Two views=m-mramc(views=2),FFR={tmp_path}/mine.py:idle(hold=5),m-mramc(views=2)"
    done = csrap(
        "compare", "authors", "--schedulers", names, "--seeds", "1001-1002,7", cwd=tmp_path
    )
    assert done.returncode == 0, done.stderr
    rows = {line[:16].strip(): line[16:].split() for line in reversed(done.stdout.splitlines())}
    assert rows["Two views"] == rows["m-mramc(views=2)"] != rows["FFR"]
    assert "seeds 1001 to 1002, 7 of authors" in done.stdout


def test_a_label_does_not_hide_why_a_stock_scheduler_loses():
    short = small({"duration_s": 0.1, "video.deadline_ms": 50})
    results = compare(short, "Ours=mramc,Stock=lena-rr", seeds=1, jobs=1)
    assert results.run("Stock", 1).summary["ns3_scheduler"] == "ns3::RrFfMacScheduler"
    texts = str(results), *(run_text(results.run(label, 1)) for label in ("Stock", "Ours"))
    assert ["ns-3's own schedulers" in text for text in texts] == [True, True, False]


def test_a_grid_sets_a_parameter_of_the_schedulers_that_take_it(tmp_path):
    (tmp_path / "s.toml").write_text(STUDY.format("views"))
    rbs = sweep(tmp_path / "s.toml", jobs=1).runs.set_index(["scheduler", "params.views", "seed"])
    for name, views, params in (
        ("m-mramc", 1, {"views": 1}),
        ("m-mramc", 2, {"views": 2}),
        ("mramc", 2, {}),
    ):
        alone = simulate("authors", name, 5, params=params, in_process=True).summary
        assert rbs.rbs_per_frame[name, views, 5] == alone["rbs_per_frame"]
    (tmp_path / "s.toml").write_text(STUDY.format("veiws"))
    with pytest.raises(
        InputError, match=r"params\.veiws: this is no parameter of mramc or m-mramc"
    ):
        sweep(tmp_path / "s.toml")


def test_latex_keeps_greek_letters_and_signs():
    assert escaped("σ≤2 Δ") == r"$\sigma$$\leq$2 $\Delta$"
    assert (
        escaped("\N{MICRO SIGN}s \N{OHM SIGN} P₀ e\N{COMBINING ACUTE ACCENT}")
        == r"$\mu$s $\Omega$ P$_0$ é"
    )


def test_a_latex_table_keeps_a_label_as_text():
    labels = {"a_b 50% R&D": "mramc", r"\input{x}": "greedy"}
    results = compare(small(SNAPSHOT), labels, seeds=3, jobs=1)
    lines = as_latex(results)["table1.tex"].decode().splitlines()
    header, first, second = (line for line in lines if line.endswith(r"\\"))
    assert first.startswith(r"a\_b 50\% R\&D & ")
    assert second.startswith(r"\textbackslash{}input\{x\} & ")
    assert header.count(" & ") == first.count(" & ") == second.count(" & ")
    assert f"{results.runs.rbs_per_frame[:3].mean():.1f} $\\pm$" in first
