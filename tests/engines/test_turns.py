"""A run's process and its caller take turns, and leave each other's cores as they found them."""

import os
import pickle
from concurrent.futures import ThreadPoolExecutor
from multiprocessing import Pipe

import pytest
from helpers import assert_same_run, small

from csrap_sched import simulate, start
from csrap_sched.engines import relay
from csrap_sched.engines.processes.frame_pipe import FramePipe
from csrap_sched.schedulers import mramc


def test_a_message_longer_than_the_socket_s_buffer_arrives_whole():
    ours, theirs = Pipe()
    messages = [(1, [os.urandom(size)]) for size in (3_000_000, 0, 70_000)]
    with ours, theirs, ThreadPoolExecutor(1) as pool:
        line = FramePipe(theirs)
        for message in messages:
            pool.submit(FramePipe(ours).send, message)
            assert line.receive(awake=True) == message


@pytest.mark.parametrize("sent", [0, 5, 500])
def test_a_side_that_dies_in_mid_message_is_the_end_of_the_line(sent):
    ours, theirs = Pipe()
    with ours:
        os.write(ours.fileno(), pickle.dumps([bytes(1000)])[:sent])
    with theirs, pytest.raises(EOFError):
        FramePipe(theirs).receive()


def test_a_spare_core_that_comes_and_goes_changes_no_result_and_holds_no_caller(monkeypatch):
    looks = []
    monkeypatch.setattr(relay, "is_one_spare", lambda ours: looks.append(ours) or len(looks) % 2)
    allowed = os.sched_getaffinity(0)
    with start(small()) as simulation:
        for frame in simulation:
            assert os.sched_getaffinity(0) == allowed
            simulation.answer(mramc(frame))
    assert set(looks) == {1, 2}
    assert_same_run(simulation.run, simulate(small()))
