"""A user's scheduler behaves in a run as it would if the user called it."""

import csv
import gzip
import logging
import pickle
import random
import re
import sqlite3
import subprocess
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
HEAD = f"""
from csrap_sched import *
scenario = load_scenario("paper", {SHORT | {"site.cameras": 8}!r})
drops = load_scenario(scenario, {SNAPSHOT!r})
"""


def script(folder, code, **modules):
    for name, text in modules.items():
        path = folder / f"{name.replace('__', '/')}.py"
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
    (folder / "main.py").write_text(HEAD + code)
    done = subprocess.run([sys.executable, "main.py"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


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


AGENT = """
import dataclasses, functools, pickle
from parts import sizes
LENGTH, CALLS = 2, 0
open("imports.txt", "a").write("once")

@functools.cache
def length():
    return LENGTH

def count():
    global CALLS
    CALLS += 1

def plain(frame):
    return [(0, 0, 0, length())]

def through_a_package(frame):
    return [(0, 0, 0, sizes.TABLE["length"])]

@dataclasses.dataclass
class Policy:
    start: int = 0
    length = 2
    def __call__(self, frame):
        return [(0, 0, self.start, pickle.loads(pickle.dumps(self)).length)]
"""


def test_values_set_on_the_users_modules_reach_the_run(tmp_path):
    code = """
import agent, numpy
agent.LENGTH = agent.Policy.length = agent.sizes.TABLE["length"] = numpy.my_length = 20

def imports_late(frame):
    import agent
    return [(0, 0, 0, agent.LENGTH)]

def counts(frame):
    before = agent.CALLS
    agent.count()
    return [(0, 0, 0, 20 * (agent.CALLS - before))]

def on_a_library(frame):
    return [(0, 0, 0, numpy.my_length)]

every = [agent.plain, agent.through_a_package, agent.Policy, imports_late, counts, on_a_library]
for where in (scenario, drops):
    results = compare(where, every, seeds=1, jobs=1)
    print(*results.runs.rbs_per_frame.astype(float), *results.failures.error)
print(simulate(scenario, agent.Policy()).summary["rbs_per_frame"], agent.CALLS)
"""
    done = script(tmp_path, code, agent=AGENT, parts__sizes="TABLE = {'length': 2}")
    assert done.stdout.split() == ["20.0"] * 13 + ["0"]
    assert (tmp_path / "imports.txt").read_text() == "once"


def test_a_study_resumes_until_its_scheduler_changes(tmp_path):
    code = """
import dataclasses, enum, functools, sys, numpy, agent
agent.LENGTH = {module}
class Mode(enum.Enum):
    FAST = "fast"

@dataclasses.dataclass
class Mine:
    weights: object = None
    tags: frozenset = frozenset("abcdef")
    mode: Mode = Mode.FAST
    def __call__(self, frame):
        return [(0, 0, 0, {code})] if "a" in {{"a", "b", "c"}} else []

log = open("log.txt", "w")
def logs(frame):
    print(frame.index, file=log)
    return []

every = [Mine, Mine(numpy.full(3, {data})), agent.plain, logs, functools.partial(agent.plain)]
compare(drops, every, seeds=1, jobs=1, out="study", progress=True)
"""

    def to_do(above="", **changes):
        text = above + code.format(**{"module": 2, "code": 3, "data": 4} | changes)
        done = script(tmp_path, text, agent=AGENT, parts__sizes="")
        return int(re.search(r"(\d) of 5 runs to do", done.stderr)[1])

    assert to_do() == 5
    assert to_do(above="# a comment moves every line\n") == 0
    assert to_do(data=5) == 1
    assert to_do(module=5, code=5) == 4


def test_what_cannot_be_recognised_again_is_said_and_run_again(tmp_path, capsys):
    database = sqlite3.connect(":memory:")

    def asks(frame):
        return [Grant(0, 0, 0, database.execute("pragma user_version").fetchone()[0])]

    for length in (3, 4):
        database.execute(f"pragma user_version = {length}")
        assert compare(small(SNAPSHOT), [asks], 1, out=tmp_path).runs.rbs_per_frame[0] == length
    assert "asks cannot be resumed later: it holds a Connection" in capsys.readouterr().err


def test_results_keep_their_tables_after_their_process_has_ended(tmp_path):
    code = """
import multiprocessing
def job(seed):
    return simulate(scenario, seed=seed), compare(scenario, ["mramc"], [seed])
with multiprocessing.get_context("fork").Pool(1) as pool:
    [(run, results)] = pool.map(job, [2])
print(len(run.grants) > 0, run.grants.equals(results.run("mramc", 2).grants))
"""
    assert script(tmp_path, code).stdout == "True True\n"
    kept = simulate(small(SNAPSHOT), out=tmp_path / "run")
    assert pickle.loads(pickle.dumps(kept)).folder == kept.folder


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


def test_a_breakpoint_points_to_in_process(tmp_path):
    code = """
try:
    simulate(scenario, lambda frame: breakpoint())
except SchedulerError as error:
    print(error)
"""
    assert "Use simulate(..., in_process=True)" in script(tmp_path, code).stdout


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


IDIOMS = """
import enum, functools, os, numpy as np, pandas as pd, pydantic
from csrap_sched.schedulers import Steady
from csrap_sched.schedulers.ours.steady import selection

class Rule: pass
class Seven(Rule): pass
class Mode(enum.Enum):
    QPSK = 2, 3
    SAME = 2, 3
    def __init__(self, bits, weight):
        self.weight = weight
class Bag:
    def __init__(self, **values):
        self.values = values
    def __getattr__(self, name):
        return self.values[name]
class Config(pydantic.BaseModel):
    length: int = 4
with open(__file__) as leftover:
    pass
W_A, table, config, bag = 5, np.zeros((2, 2)), Config(), Bag(k=6)
row, lookup = table[0], pd.DataFrame({"a": [8]})
os.environ["IDIOM"] = "{variable}"
selection.LOAD = {constant}

class Mine(Steady):
    @functools.cached_property
    def two(self):
        return 2 * leftover.closed
    def __call__(self, frame):
        row[0] += 9
        if frame.index:
            import never_reached
        found = [len(Rule.__subclasses__()), self.two, Mode.SAME.weight, config.length]
        found += [W_A, bag.k, int(os.environ["IDIOM"]), int(lookup.a[0])]
        return Plan([], notes={"found": [*found, int(table[0, 0]), selection.LOAD]})

compare(drops, [Mine], seeds=2, jobs=1, out="study", progress=True).runs.note_found.map(print)
"""


def test_ordinary_idioms_survive_the_copy_and_decide_whether_a_study_resumes(tmp_path):
    def run(variable, constant):
        code = IDIOMS.replace("{variable}", variable).replace("{constant}", constant)
        done = script(tmp_path, code, never_reached="raise SystemExit('imported')")
        assert done.stdout == f"[1, 2, 3, 4, 5, 6, {variable}, 8, 9, {constant}]\n" * 2
        assert "cannot" not in done.stderr
        return "2 of 2 runs to do" in done.stderr

    changes = ("7", "0.5"), ("7", "0.5"), ("1", "0.5"), ("1", "0.25")
    assert [run(*each) for each in changes] == [True, False, True, True]


def test_two_schedulers_files_each_get_their_own_neighbour(tmp_path):
    for version in (1, 2):
        (tmp_path / f"v{version}").mkdir()
        (tmp_path / f"v{version}/neighbour.py").write_text(f"LENGTH = {version}")
        (tmp_path / f"v{version}/s.py").write_text(
            "import neighbour\ndef s(frame):\n    return [(0, 0, 0, globals()['neighbour'].LENGTH)]"
        )
    names = [f"{tmp_path}/v{version}/s.py:s" for version in (1, 2)]
    assert compare(small(SNAPSHOT), names, 1).runs.rbs_per_frame.tolist() == [1, 2]


def test_a_study_says_when_its_runs_must_share_state(capsys):
    lengths = (n for n in range(1, 9))
    compare(small(SNAPSHOT), [lambda frame: [Grant(0, 0, 0, next(lengths))]], seeds=2)
    assert "share its generator" in capsys.readouterr().err
