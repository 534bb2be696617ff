"""Each way in which a run can go wrong ends in a clear error, and leaves no process behind."""

import os
import signal
import subprocess
import threading

import psutil
import pytest
from commands import CSRAP
from helpers import all_ended, small, wait_for

from csrap_sched import Grant, GrantError, RunError, SchedulerError, simulate


def test_an_exception_comes_back_with_the_users_traceback(tmp_path):
    def broken(frame):
        return [1 / (3 - frame.index)][:0]

    with pytest.raises(SchedulerError) as error:
        simulate(small(), broken, out=tmp_path / "run")
    for part in ("in frame 3", "test_failures.py", "1 / (3 - frame.index)", "ZeroDivisionError"):
        assert part in str(error.value)
    assert "csrap_sched" not in str(error.value)
    assert not (tmp_path / "run").exists()


def test_a_bad_grant_is_refused_before_ns3_sees_it():
    with pytest.raises(GrantError, match=r"Grant\(camera=1, slot=0, start=4.* overlaps"):
        simulate(small(), lambda frame: [Grant(0, 0, 0, 5), Grant(1, 0, 4, 5)])


def test_a_hung_scheduler_is_ended_with_what_it_started(tmp_path):
    def stuck(frame):
        helper = subprocess.Popen(["sleep", "600"])
        (tmp_path / "pids").write_text(f"{os.getpid()} {helper.pid}")
        helper.wait()

    with pytest.raises(SchedulerError, match=r"(?s)did not answer frame -30 within 1 s.*in stuck"):
        simulate(small({"ns3.timeout_s": 1}), stuck)
    pids = map(int, (tmp_path / "pids").read_text().split())
    left = [psutil.Process(pid) for pid in pids if psutil.pid_exists(pid)]
    wait_for(lambda: all_ended(left), 5)


def test_an_ns3_abort_becomes_an_error_with_its_message_and_the_next_run_works():
    def abort(frame):
        from cppyy.gbl import ns3

        ns3.Config.SetDefault("ns3::No::Such", ns3.StringValue("1"))

    with pytest.raises(
        RunError, match=r"(?s)SIGABRT.*Could not set default value for ns3::No::Such"
    ):
        simulate(small(), abort)
    assert simulate(small()).summary["throughput_kbps"] > 0


def test_a_scheduler_that_cannot_be_pickled_still_runs_and_its_prints_arrive(capsys):
    lock = threading.Lock()

    def locked(frame):
        with lock:
            if frame.index == 5:
                print("hello from frame 5")
            return [Grant(0, 0, 0, 20)]

    assert simulate(small(), locked).summary["rbs_per_frame"] == 20
    assert "hello from frame 5" in capsys.readouterr().err


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.own_ns3
def test_a_signal_leaves_no_process_and_no_finished_folder(how, tmp_path):
    out = tmp_path / "run"
    command = [*CSRAP, "run", "paper", "--set", "duration_s=600", "--out", out]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_for((out / ".unfinished" / "sinr.parquet").exists)
            family = psutil.Process(process.pid).children(recursive=True)
            process.send_signal(how)
            message = process.communicate(timeout=20)[1]
        finally:
            process.kill()
    assert len(family) == 2
    wait_for(lambda: all_ended(family), 5)
    assert "Traceback" not in message
    if how == signal.SIGKILL:
        assert [path.name for path in out.iterdir()] == [".unfinished"]
    else:
        assert process.returncode == 128 + how
        assert not out.exists()
