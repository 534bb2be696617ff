import json
import subprocess

import pandas as pd
import psutil
import pytest
from commands import CSRAP, fresh_csrap
from helpers import all_ended, wait_for

from csrap_sched import InputError, load_results, sweep
from csrap_sched.scenario.loading import BUILT_IN_FOLDER, built_in_names
from csrap_sched.study.definition import load_study

STACK = """
schedulers = ["mramc", "round-robin"]
seeds = 2
[set]
duration_s = 1
warmup_s = 0.2
site.targets = 6
[grid]
site.cameras = [6, 9]
"""
DROPS = 'scenario = "authors"\nschedulers = ["mramc", "greedy"]\nseeds = 75\n[grid]\nsite.targets = [10, 20]\n'


def write(folder, text):
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


def untimed_csv(folder):
    table = pd.read_csv(folder / "results.csv", dtype=str)
    return table.filter(regex="^(?!wall_|scheduler_p)")


def timings(folder):
    """Of each finished result. A repeated run would have another."""
    runs = {
        p.parent.name: json.loads(p.read_text())["wall_s"]
        for p in folder.glob("runs/*/summary.json")
    }
    lines = [(p.name, line) for p in folder.glob("drops/*") for line in p.read_text().splitlines()]
    drops = [(name, json.loads(line)) for name, line in lines if line.endswith("}")]
    assert len({(name, row["seed"]) for name, row in drops}) == len(drops)
    return runs | {(name, row["seed"]): row["wall_s"] for name, row in drops}


@pytest.mark.parametrize("text", [STACK, DROPS], ids=["ns3", "snapshot"])
@pytest.mark.own_ns3
def test_a_killed_sweep_goes_on_and_repeats_nothing(text, tmp_path):
    study, broken = write(tmp_path, text), tmp_path / "broken"
    with subprocess.Popen([*CSRAP, "sweep", study, "--jobs", "1", "--out", broken]) as process:
        try:
            wait_for(lambda: len(timings(broken)) >= 2)
            family = psutil.Process(process.pid).children(recursive=True)
        finally:
            process.kill()
    wait_for(lambda: all_ended(family), 10)
    before = timings(broken)
    with pytest.raises(InputError, match="unfinished"):
        load_results(broken)
    for drops in broken.glob("drops/*"):
        drops.write_text(drops.read_text() + '{"format_version": 1, "se')

    sweep(study, out=broken, jobs=1)
    sweep(study, out=tmp_path / "whole", jobs=1)
    assert before.items() < timings(broken).items()
    pd.testing.assert_frame_equal(untimed_csv(broken), untimed_csv(tmp_path / "whole"))
    assert not (broken / "runs").exists() or text == STACK


def test_a_changed_setting_file_or_scheduler_is_run_again(tmp_path):
    (tmp_path / "cameras.csv").write_text("id,x_m,y_m\na,10,10\n")
    (tmp_path / "helper_of_mine.py").write_text("LENGTH = 3\n")
    (tmp_path / "mine.py").write_text(
        "from helper_of_mine import LENGTH\ndef f(frame):\n    return [(c, c, 0, LENGTH) for c in range(frame.cameras)]\n"
    )
    text = 'scenario = "authors"\nschedulers = ["mine.py:f"]\nseeds = 1\n[set]\nsite.cameras = "cameras.csv"\n'
    study = write(tmp_path, text)

    def rerun(*options):
        done = fresh_csrap("sweep", study, "--out", tmp_path / "out", *options)
        assert done.returncode == 0, done.stderr
        return "1 of 1 runs to do" in done.stderr, load_results(
            tmp_path / "out"
        ).runs.rbs_per_frame[0]

    assert rerun() == (True, 3)
    assert rerun() == (False, 3)
    (tmp_path / "cameras.csv").write_text("id,x_m,y_m\na,10,10\nb,5,5\n")
    assert rerun() == (True, 6)
    (tmp_path / "helper_of_mine.py").write_text("LENGTH = 10\n")
    assert rerun() == (True, 20)
    assert rerun("--set", "channel.shadowing_db=3") == (True, 20)


def test_more_seeds_add_to_what_is_there(tmp_path):
    study = write(tmp_path, DROPS)
    few = sweep(study, seeds=3, out=tmp_path / "out").runs
    more = sweep(study, seeds=5, out=tmp_path / "out").runs
    pd.testing.assert_frame_equal(more[more.seed <= 3].reset_index(drop=True), few)


def test_an_override_replaces_an_axis_of_the_grid(tmp_path):
    study = load_study(
        write(tmp_path, DROPS), {"site.targets": [5, 6, 7], "radio.rbs": 25, "seeds": 2}
    )
    assert [(p.scenario.site.targets, p.scenario.radio.rbs) for p in study.points] == [
        (5, 25),
        (6, 25),
        (7, 25),
    ]
    assert study.seeds == [1, 2]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("site.targets", "site.target", "Did you mean 'site.targets'"),
        ("[10, 20]", "[10, 10]", "none twice"),
        ("[10, 20]", "10", "valid list"),
        ("[10, 20]", "[10, 0]", "site.targets = 0"),
        ("seeds", "seed", "Did you mean 'seeds'"),
    ],
)
def test_a_wrong_study_is_named(old, new, message, tmp_path):
    with pytest.raises(InputError, match=f"study.toml.*{message}"):
        sweep(write(tmp_path, DROPS.replace(old, new)))


def test_a_study_past_the_limit_is_refused(tmp_path):
    with pytest.raises(InputError, match="over the limit"):
        sweep(write(tmp_path, DROPS), seeds=600_000)


@pytest.mark.parametrize(
    "name", [n for n in built_in_names(BUILT_IN_FOLDER / "studies") if "stack" not in n]
)
def test_in_each_figure_nothing_beats_the_optimum_and_mramc_beats_greedy(name):
    runs = sweep(name, seeds=2, jobs=1).runs
    assert (runs.targets_covered == runs.targets_in_view).all()
    rbs = runs.pivot(index=["point", "seed"], columns="scheduler", values="rbs_per_frame")
    assert (rbs.min(axis=1) == rbs["ilp"]).all()
    assert rbs["mramc"].sum() < rbs["baseline"].sum() < rbs["greedy"].sum()
