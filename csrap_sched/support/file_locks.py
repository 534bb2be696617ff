"""Locks that end with their process. Some clusters' file systems have none."""

import fcntl
import tempfile
from pathlib import Path


def take_lock(handle: int, wait: bool = False) -> bool:
    """False if another process holds it. Where there are no locks, none does."""
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except OSError as error:
        return not isinstance(error, BlockingIOError)
    return True


def has_locks(folder: Path) -> bool:
    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
