"""The codec's process: one job from standard input, and its progress and result to the output."""

import ctypes
import os
import pickle
import signal
import sys
import time
from importlib import import_module
from typing import Any

from csrap_sched.errors import CsrapError

_PR_SET_PDEATHSIG = 1
_NEWS_S = 0.2  # between two reports of progress


def serve(parent: int) -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller ends us
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a library's prints must not get in between
    last = 0.0

    def send(kind: str, value: Any) -> None:
        pickle.dump((kind, value), out)
        out.flush()

    def advance(share: float) -> None:
        nonlocal last
        if time.monotonic() - last > _NEWS_S:
            last = time.monotonic()
            send("progress", share)

    job, arguments = pickle.load(sys.stdin.buffer)
    module, name = job.split(".")
    try:
        send("result", getattr(import_module(f"{__package__}.{module}"), name)(*arguments, advance))
    except CsrapError as error:
        send("error", error)
