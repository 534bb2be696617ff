"""A process that is started ahead does one job, and never outlives its use."""

import psutil
import pytest
from helpers import wait_for

from csrap_sched.pictures import client
from csrap_sched.support import helper_process


def helpers():
    return [
        c for c in psutil.Process().children() if "helper_process import" in " ".join(c.cmdline())
    ]


@pytest.mark.parametrize("fate", ["used", "unused", "killed"])
def test_a_process_started_ahead(fate):
    pytest.importorskip("av")
    with client.ahead():
        wait_for(helpers)  # a new process has no command line at first
        (early,) = helpers()
        if fate == "killed":
            early.kill()
            early.wait()
        if fate != "unused":
            assert helper_process.call("", None, "pictures.codec.gops.streams", [], []) == []
            assert helper_process.call("", None, "pictures.codec.gops.streams", [], []) == []
            assert not early.is_running() or early.status() == psutil.STATUS_ZOMBIE
    assert not early.is_running() and not helpers()
