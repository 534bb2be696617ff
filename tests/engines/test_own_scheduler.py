"""A user's scheduler behaves in a run as it would if the user called it."""

import csv
import gzip
import logging
import random
import re
import sys
import threading
import time
from random import random as imported_random

import numpy as np
import pytest
from helpers import paper, small

from csrap_sched import (
    Grant,
    InputError,
    Plan,
    RunError,
    SchedulerError,
    compare,
    load_scenario,
    simulate,
    solve,
)

SHORT = {"duration_s": 0.1, "warmup_s": 0, "video.deadline_ms": 20}
FRAMES = 14  # that a scheduler is asked for in such a run
SNAPSHOT = {"engine": "snapshot"}


def gambler(frame):
    draws = {"numpy": np.random.rand(), "random": random.random(), "rng": frame.rng.random()}  # noqa: NPY002
    return Plan([], notes=draws | {"imported": imported_random(), "seed": frame.seed})


@pytest.mark.parametrize("engine", [{}, SNAPSHOT], ids=["ns3", "snapshot"])
def test_random_numbers_follow_the_seed_wherever_the_scheduler_runs(engine):
    lock = threading.Lock()

    def stays_here(frame):
        with lock:
            return gambler(frame)

    scenario, before = small(SHORT, engine), random.getstate()
    runs = compare(scenario, [gambler, stays_here], seeds=3).runs.filter(regex="^note_")
    assert (runs.nunique() == 3).all() and runs.note_seed.tolist() == [1, 2, 3] * 2
    assert runs[:3].to_numpy().tolist() == runs[3:].to_numpy().tolist()
    for in_process in (False, True):
        run = simulate(scenario, gambler, 2, in_process=in_process)
        assert [run.summary[name] for name in runs] == pytest.approx(runs.iloc[1].tolist())
    assert run.notes.rng.is_unique and run.frame(0).seed == 2
    assert solve(run.frame(0), gambler).notes["rng"] == solve(run.frame(0), gambler).notes["rng"]
    random.setstate(before)
    simulate(scenario, gambler, in_process=True)
    assert random.getstate() == before


def test_runs_that_share_the_global_generator_at_one_time_are_refused():
    scenario = small(SNAPSHOT)

    def nested(frame, inner):
        simulate(scenario, inner, in_process=True)
        return []

    simulate(scenario, nested, params={"inner": "mramc"}, in_process=True)
    with pytest.raises(SchedulerError, match=r"overlapped.*frame\.rng"):
        simulate(scenario, nested, params={"inner": gambler}, in_process=True)


@pytest.mark.parametrize("mode", ["w", "a+"])
def test_an_open_file_gets_every_line_and_each_run_still_starts_afresh(mode, tmp_path):
    class Logs:
        def __init__(self, file):
            self.writer, self.calls = csv.writer(file), []

        def __call__(self, frame):
            self.calls.append(frame.index)
            self.writer.writerow([frame.seed, len(self.calls)])
            print("printed", file=file)
            return []

    with (tmp_path / "log.csv").open(mode) as file:
        scheduler = Logs(file)
        assert compare(small(SHORT), [scheduler, "mramc"], seeds=2, jobs=2).failures.empty
    lines = (tmp_path / "log.csv").read_text().split()
    assert lines[::2] == [f"{seed},{n + 1}" for seed in (1, 2) for n in range(FRAMES)]
    assert lines[1::2] == ["printed"] * 2 * FRAMES and scheduler.calls == []


def test_a_scheduler_that_stays_here_gives_the_same_run_and_is_never_forked():
    """A fork would not have the thread, and would wait for ever, as OpenMP does."""
    from concurrent.futures import ThreadPoolExecutor

    from csrap_sched.schedulers.ours.steady import Steady

    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()
        steady = Steady()
        here = simulate(small(), lambda frame: pool.submit(steady, frame).result())
    assert here.blocks.equals(simulate(small(), "steady").blocks)


def test_a_scheduler_that_stays_here_fails_as_clearly():
    lock = threading.Lock()

    def stuck(frame, fails):
        with lock:
            return [1 / 0] if fails else time.sleep(600)

    with pytest.raises(SchedulerError, match=r"(?s)frame 0 within 0.5 s.*in stuck"):
        simulate(small(SHORT, {"ns3.timeout_s": 0.5}), stuck, params={"fails": False})
    with pytest.raises(SchedulerError, match=r"(?s)in frame 0.*ZeroDivisionError"):
        simulate(small(SHORT), stuck, params={"fails": True})


def test_files_that_a_scheduler_opens_and_never_closes_are_whole(tmp_path):
    class Logs:
        def __init__(self):
            self.files = [(tmp_path / "a").open("w"), gzip.open(tmp_path / "b", "wt")]  # noqa: SIM115

        def __call__(self, frame):
            for file in self.files:
                file.write("x")
            return []

    simulate(small(SHORT), Logs)
    assert (tmp_path / "a").read_bytes() == b"x" * FRAMES
    assert gzip.decompress((tmp_path / "b").read_bytes()) == b"x" * FRAMES


def test_log_records_reach_the_callers_handlers_at_its_levels(caplog):
    def talks(frame):
        logging.getLogger("mine").info("frame %d", frame.index, extra={"reward": 1.5})
        logging.getLogger("mine").debug("too fine")
        logging.getLogger("other").info("not wanted")
        return []

    caplog.set_level(logging.INFO, "mine")
    simulate(small(SHORT), talks)
    assert caplog.messages == [f"frame {index}" for index in range(FRAMES)]
    assert caplog.records[0].reward == 1.5 and caplog.records[0].funcName == "talks"


def test_notes_of_any_kind_are_kept_by_frame():
    seen = []

    def explains(frame):
        seen.append(frame.index)
        notes = {"why": f"=because {frame.index}", "seen": seen, "best": np.arange(2), "frame": 7}
        return Plan([], notes=notes | ({"odd": frame.index} if frame.index % 2 else {}))

    run = simulate(small(SHORT), explains)
    assert run.notes.frame.tolist() == list(range(10)) and run.summary["note_odd"] == 5
    assert run.notes.iloc[1].tolist() == [1, "=because 1", "[0, 1]", "[0, 1]", 7, 1]
    assert run.notes.odd.isna().sum() == 5
    assert compare(small(SNAPSHOT), [explains], 1).runs.note_why[0] == "=because 0"
    assert simulate(small(SNAPSHOT), explains).notes.why[0] == "=because 0"


@pytest.mark.own_ns3
def test_a_second_run_in_this_process_is_refused_and_the_first_goes_on():
    def starts_another(frame):
        if frame.index == 3:
            thread = threading.Thread(target=second)
            thread.start()
            thread.join()
        return [Grant(0, 0, 0, 5)]

    def second():
        with pytest.raises(RunError, match="Leave out in_process") as refused:
            simulate(small(SHORT), in_process=True)
        errors.append(refused)

    errors = []
    assert simulate(small(SHORT), starts_another, in_process=True).summary["rbs_per_frame"] == 5
    assert len(errors) == 1


def test_two_lambdas_can_be_compared():
    one, two = (lambda frame: [Grant(0, 0, 0, 1)]), (lambda frame: [Grant(0, 0, 0, 2)])
    runs = compare(small(SNAPSHOT), [one, two], seeds=1).runs
    assert runs[["scheduler", "rbs_per_frame"]].values.tolist() == [
        ["<lambda>", 1],
        ["<lambda> 2", 2],
    ]
    with pytest.raises(InputError, match="listed 2 times"):
        compare(small(SNAPSHOT), [one, one])


def test_errors_in_python_name_python_arguments(tmp_path):
    simulate(small(SNAPSHOT), out=tmp_path / "run")
    (tmp_path / "far.csv").write_text("x_m,y_m\n90000,0\n")
    for call, remedy in (
        (lambda: simulate(small(SNAPSHOT), out=tmp_path / "run"), "overwrite=True"),
        (lambda: simulate({"duration_s": 1}), "load_scenario('paper', settings)"),
        (lambda: load_scenario("paper", {"seed": 3}), "simulate(seed=...)"),
        (lambda: simulate("figure3"), "sweep()"),
        (lambda: simulate(paper({"site.cameras": tmp_path / "far.csv"})), '"site.window_m": 500}'),
    ):
        with pytest.raises(InputError, match=re.escape(remedy)) as error:
            call()
        assert " --" not in str(error.value)


def test_progress_shows_in_a_notebook_without_widgets(monkeypatch, capsys):
    monkeypatch.setattr("rich.console._is_jupyter", lambda: True)
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    simulate(small(SNAPSHOT), progress=True)
    assert capsys.readouterr().err == "mramc: 100%\n"
