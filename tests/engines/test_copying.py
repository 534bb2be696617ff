"""A run gets the scheduler as it is in memory, and a study knows it again."""

import pickle
import re
import sqlite3
import subprocess
import sys

import pytest
from helpers import small

from csrap_sched import (
    Grant,
    compare,
    simulate,
)

SHORT = {"duration_s": 0.1, "warmup_s": 0, "video.deadline_ms": 20}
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


@pytest.mark.own_ns3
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


@pytest.mark.own_ns3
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


@pytest.mark.own_ns3
def test_a_breakpoint_points_to_in_process(tmp_path):
    code = """
try:
    simulate(scenario, lambda frame: breakpoint())
except SchedulerError as error:
    print(error)
"""
    assert "Use simulate(..., in_process=True)" in script(tmp_path, code).stdout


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


@pytest.mark.own_ns3
def test_a_function_that_names_no_module_travels_by_value(tmp_path):
    made = "space = {}\nexec('def made(frame): return [(0, 0, 0, 2)]', space)\nmade = space['made']"
    code = "import agent\nprint(simulate(scenario, agent.made).summary['rbs_per_frame'])"
    assert float(script(tmp_path, code, agent=made).stdout) == 2


def test_a_study_says_when_its_runs_must_share_state(capsys):
    lengths = (n for n in range(1, 9))
    compare(small(SNAPSHOT), [lambda frame: [Grant(0, 0, 0, next(lengths))]], seeds=2)
    assert "share its generator" in capsys.readouterr().err
