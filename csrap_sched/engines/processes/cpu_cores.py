"""Where and how two processes that take turns wait for each other.

Linux wakes each on an idle core, which has gone to sleep. A hundred times per simulated second,
that is much of a run. So either both stay awake, each on a core with its own caches, which is
fastest; or both are held to one core, which leaves the others free.
"""

import ctypes
import os
import select
from pathlib import Path
from time import monotonic

AWAKE_S = 0.01  # beside a longer turn, waking up costs little
this_core = ctypes.CDLL(None).sched_getcpu


def is_one_spare(ours_awake: int) -> bool:
    """Whether the machine's other tasks leave a core for each of the two."""
    os.sched_yield()  # the other may be just about to sleep, on this core
    try:
        running = int(Path("/proc/loadavg").read_bytes().split()[3].partition(b"/")[0])
    except OSError:
        return False
    return max(running - ours_awake, 0) + 2 <= len(os.sched_getaffinity(0))


def stay_awake(ready: "select.poll") -> None:
    """Until there is something to read, or for AWAKE_S. Any other task goes first."""
    until = monotonic() + AWAKE_S
    while not ready.poll(0) and monotonic() < until:
        os.sched_yield()


def hold(core: int | None) -> set[int] | None:
    """Keep this thread there until `release`, which takes what this returns."""
    if core is None or core not in (allowed := os.sched_getaffinity(0)) or len(allowed) == 1:
        return None
    _allow({core})
    return allowed


def release(allowed: set[int] | None) -> None:
    if allowed:
        _allow(allowed)


def _allow(cores: set[int]) -> None:
    try:  # noqa: SIM105
        os.sched_setaffinity(0, cores)
    except OSError:  # a sandbox may forbid it
        pass
