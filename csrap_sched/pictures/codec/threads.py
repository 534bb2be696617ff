"""Spreads the codec's work over the cores. FFmpeg works outside Python's lock."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

MOST_THREADS = 16


@contextmanager
def on_all_cores() -> Iterator[ThreadPoolExecutor]:
    """After an error, the work that has not begun is dropped."""
    pool = ThreadPoolExecutor(min(len(os.sched_getaffinity(0)), MOST_THREADS))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
