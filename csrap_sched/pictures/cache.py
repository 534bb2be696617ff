"""Files that are slow to make, shared by all of a user's runs on one machine.

A file appears whole or not at all, and one process makes it while the others wait. Past the limit,
those that were used longest ago go. Whoever has one open can go on reading it.
"""

import contextlib
import math
import os
import re
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from csrap_sched.errors import InputError
from csrap_sched.support.file_locks import has_locks, take_lock

FOLDER, LIMIT = "CSRAP_PICTURE_CACHE", "CSRAP_PICTURE_CACHE_GB"
DEFAULT_GB = 8
_OURS = re.compile(r"[0-9a-f]{24,32}\.(gops|yuv|json|footage)(\.draft)?")
_POLL_S = 0.1


def folder() -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(os.environ.get(FOLDER) or home / "csrap-sched" / "pictures").expanduser()


def limit_bytes() -> float:
    text = os.environ.get(LIMIT) or str(DEFAULT_GB)
    with contextlib.suppress(ValueError):
        if 0 <= float(text) < math.inf:
            return 1e9 * float(text)
    raise InputError(f"{LIMIT} must be a number of gigabytes, not {text!r}.")


def find(name: str) -> BinaryIO | None:
    try:
        file = (folder() / name).open("rb")
    except OSError:
        return None
    with contextlib.suppress(OSError):  # a cache that is only ours to read
        os.utime(file.fileno())
    return file


def fetch(
    name: str,
    make: Callable[[BinaryIO], object],
    is_whole: Callable[[BinaryIO], bool] = lambda file: True,
    waiting: Callable[[], object] = lambda: None,
) -> BinaryIO:
    """The file, open for reading. `waiting` is called while another process makes it."""
    path, limit = folder() / name, limit_bytes()
    try:
        while not (file := _whole(name, is_whole)):
            path.parent.mkdir(parents=True, exist_ok=True)
            own = "" if has_locks(path.parent) else f".{uuid.uuid4().hex}"  # then each makes it
            draft = path.with_name(f"{name}{own}.draft")
            with os.fdopen(os.open(draft, os.O_RDWR | os.O_CREAT, 0o666), "r+b") as writing:
                if not _claim(writing, draft):
                    waiting()
                    time.sleep(_POLL_S)
                    continue
                try:
                    if not (file := _whole(name, is_whole)):
                        file = _make(writing, draft, make)
                        draft.replace(path)
                        _prune(limit, path)
                        return file
                except BaseException:
                    draft.unlink(missing_ok=True)
                    raise
                draft.unlink()
                break
    except OSError as error:
        if isinstance(error, BrokenPipeError):
            raise
        raise InputError(
            f"{path.parent}: the cache of pictures cannot be written: {error.strerror}. "
            f"Name another folder in {FOLDER}."
        ) from None
    return file


def _whole(name: str, is_whole: Callable[[BinaryIO], bool]) -> BinaryIO | None:
    if (file := find(name)) and not is_whole(file):
        file.close()
        return None
    return file


def _make(writing: BinaryIO, draft: Path, make: Callable[[BinaryIO], object]) -> BinaryIO:
    writing.truncate(0)  # of what a killed process left
    make(writing)
    writing.flush()
    os.fsync(writing.fileno())
    return draft.open("rb")


def _claim(file: BinaryIO, path: Path) -> bool:
    """The last holder of the lock may have renamed or removed the file since we opened it."""
    try:
        return take_lock(file.fileno()) and os.path.samestat(os.fstat(file.fileno()), path.stat())
    except FileNotFoundError:
        return False


def _prune(limit: float, newest: Path) -> None:
    files = []
    for path in newest.parent.iterdir():
        with contextlib.suppress(FileNotFoundError):
            if _OURS.fullmatch(path.name):
                files.append((path.stat().st_mtime, path.stat().st_size, path))
    total = sum(size for _, size, _ in files)
    for _, size, path in sorted(files):
        if total > limit and path != newest:
            with contextlib.suppress(OSError), path.open("r+b") as file:
                if path.suffix != ".draft" or _claim(file, path):
                    path.unlink()
                    total -= size
