"""However a stepped run ends, no process, open file or folder stays behind."""

import os
import signal
import subprocess
import sys

import psutil
import pytest
from helpers import ROOT, all_ended, wait_for

START = """
import gc, os, signal, sys, time, psutil, gymnasium, numpy as np, csrap_sched.learning
from csrap_sched import RunError
from helpers import small
signal.signal(signal.SIGINT, signal.default_int_handler)
ID, me = "csrap_sched/CameraSelection-v0", psutil.Process()
tiny = {"site.cameras": 2, "site.targets": 1, "warmup_s": 0, "video.deadline_ms": 20}
folders = lambda: os.listdir(os.environ["TMPDIR"])
family = lambda: me.children(recursive=True)
"""


@pytest.fixture
def program(tmp_path):
    def started(code):
        env = os.environ | {"TMPDIR": str(tmp_path), "PYTHONPATH": str(ROOT / "tests")}
        command = [sys.executable, "-u", "-c", START + code]
        running.append(subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True))
        return running[-1]

    running = []
    yield started
    for process in running:
        process.kill()
        process.communicate()


@pytest.mark.own_ns3
def test_120_resets_leave_memory_processes_and_files_flat(program, tmp_path):
    code = """
env = gymnasium.make(ID, scenario=small(tiny, {"duration_s": 0.03, "traces": []}), step_ms=10)
def usage():
    both = me, *me.children()
    return [len(family()), len(folders()), *(p.num_fds() for p in both)], [p.memory_info().rss for p in both]
for episode in range(121):
    env.reset(seed=episode)
    if episode == 20:
        counts, memory = usage()
    for _ in range(episode % 4 if episode < 120 else 0):  # every fourth runs to its end
        env.step([1, 1])
assert usage()[0] == counts and counts[:2] == [2, 1], (usage(), counts)
assert max(np.subtract(usage()[1], memory)) < 1.8e6, (usage(), memory)
"""
    assert program(code).wait(600) == 0
    assert not list(tmp_path.iterdir())


@pytest.mark.own_ns3
def test_a_killed_child_or_worker_is_an_error_and_a_forgotten_run_ends(program, tmp_path):
    code = """
env = gymnasium.make(ID, scenario=small(tiny, dict(duration_s=60)))
for victim, message in ((1, "SIGKILL"), (0, "worker process ended")):
    env.reset()
    family()[victim].kill()
    try:
        while not env.step([1, 1])[3]:
            pass
        sys.exit("no error")
    except RunError as error:
        assert message in str(error) and not folders(), error
env.reset()
env.step([1, 1])
del env
gc.collect()
assert len(family()) == 1 and not folders()
"""
    assert program(code).wait(120) == 0


@pytest.mark.parametrize(
    ("how", "vector"),
    [(None, False), (signal.SIGINT, False), (signal.SIGKILL, False), (signal.SIGKILL, True)],
    ids=["no close", "ctrl-c", "killed", "killed, with vector workers"],
)
@pytest.mark.own_ns3
def test_the_end_of_the_program_ends_all(how, vector, program, tmp_path):
    code = f"""
scenario = small(tiny, dict(duration_s=600))
env = gymnasium.make_vec(ID, 2, "async", scenario=scenario) if {vector} else gymnasium.make(ID, scenario=scenario)
env.reset()
print(*(p.pid for p in family()))
while {bool(how)}:
    env.step(env.action_space.sample())
"""
    process = program(code)
    pids = list(map(int, process.stdout.readline().split()))
    assert len(pids) == (6 if vector else 2)
    if how:
        process.send_signal(how)
    assert process.wait(30) == -(how or 0)

    def have_ended():
        try:
            return all_ended([psutil.Process(pid) for pid in pids if psutil.pid_exists(pid)])
        except psutil.NoSuchProcess:
            return False

    wait_for(have_ended, 20)
    assert not list(tmp_path.iterdir())
