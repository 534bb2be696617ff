"""A scheduler's random numbers follow the run's seed."""

import contextlib
import random
import sys
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

from csrap_sched.errors import RunError

_SCHEDULERS_STREAM = 2**31  # far from the streams of the site, the channel and the video

_lock = threading.Lock()
_overlapped: dict[object, bool] = {}  # for each run that is under way in this process
_as_seeded: Any = None  # the global generators' marks, when they were last set
_were_drawn = False  # whether any run has drawn from them since the first of those began


def own_generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_SCHEDULERS_STREAM,)))


@contextlib.contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed `random`, `numpy.random` and, if it is loaded, torch. Afterwards, put them back."""
    global _as_seeded, _were_drawn
    run = object()
    with _lock:
        is_first = not _overlapped
        _were_drawn = not is_first and (_were_drawn or _marks() != _as_seeded)
        _overlapped.update(dict.fromkeys([*_overlapped, run], not is_first))
        before = _states()
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        if torch := sys.modules.get("torch"):
            torch.manual_seed(seed)
        _as_seeded = _marks()
    try:
        yield
    finally:
        with _lock:
            _were_drawn = _were_drawn or _marks() != _as_seeded
            is_spoilt = _overlapped.pop(run) and _were_drawn
            if is_first:
                _restore(*before)
            _as_seeded = _marks()
    if is_spoilt:
        raise RunError(
            "Two runs in this process overlapped while the global random numbers were in use, so "
            "neither follows its seed. Draw from frame.rng, or run them one after the other."
        )


def _states() -> tuple[Any, Any, Any]:
    torch = sys.modules.get("torch")
    return random.getstate(), np.random.get_state(), torch and torch.get_rng_state()  # noqa: NPY002


def _marks() -> tuple[Any, ...]:
    python, (_, key, *rest), torch = _states()
    return python, key.tobytes(), rest, None if torch is None else torch.numpy().tobytes()


def _restore(python: Any, numpy: Any, torch: Any) -> None:
    random.setstate(python)
    np.random.set_state(numpy)  # noqa: NPY002
    if torch is not None:
        sys.modules["torch"].set_rng_state(torch)
