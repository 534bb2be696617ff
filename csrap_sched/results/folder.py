"""Writes a folder so that an unfinished one never looks finished, and nothing is lost unasked."""

import contextlib
import errno
import fcntl
import json
import math
import os
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from csrap_sched.errors import DiskFullError, InputError, spelt
from csrap_sched.results.tables import TABLES
from csrap_sched.support.file_locks import take_lock

SUMMARY = "summary.json"
STUDY = "study.json"
STAGING = ".unfinished"
RUN_FILES = (
    SUMMARY,
    "scenario.toml",
    "report.html",
    "UlMacStats.txt",
    "UlRxPhyStats.txt",
    *(f"{table}.parquet" for table in TABLES),
)


@contextlib.contextmanager
def disk_errors(place: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise DiskFullError(f"{place}: the disk is full. Finished runs are unharmed.") from None
        raise InputError(f"{place}: cannot write here: {error.strerror or error}.") from None


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other processes from writing the folder. The lock ends with this process."""
    handle, owner = os.open(folder, os.O_RDONLY), os.getpid()
    try:
        if not take_lock(handle):
            raise InputError(f"{folder}: another csrap process or simulation is writing here.")
        yield
    finally:
        if os.getpid() == owner:  # a fork's copy of the handle would hold the lock on
            with contextlib.suppress(OSError):
                fcntl.flock(handle, fcntl.LOCK_UN)
        os.close(handle)


@contextlib.contextmanager
def writing(folder: Path, overwrite: bool = False) -> Iterator[Path]:
    """Yield a staging folder. On success its files move up into `folder`, the summary last."""
    with disk_errors(folder):
        is_new, owner = not folder.exists(), os.getpid()
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            _check_free(folder, overwrite)
            staging = folder / STAGING
            shutil.rmtree(staging, ignore_errors=True)
            try:
                staging.mkdir()
                yield staging
            except BaseException:
                if os.getpid() == owner:  # not a fork's to remove
                    shutil.rmtree(staging, ignore_errors=True)
                    if is_new:
                        with contextlib.suppress(OSError):  # the user may have saved files there
                            folder.rmdir()
                raise
            for name in RUN_FILES:  # the old summary goes first
                (folder / name).unlink(missing_ok=True)
            for file in sorted(staging.iterdir(), key=lambda file: file.name == SUMMARY):
                file.rename(folder / file.name)
            staging.rmdir()


def _check_free(folder: Path, overwrite: bool) -> None:
    names = {file.name for file in folder.iterdir()}
    # A run that was killed while moving its files up left its summary in the staging folder.
    was_cut_short = (folder / STAGING / SUMMARY).exists() and SUMMARY not in names
    if names <= {STAGING} or was_cut_short:
        return
    if SUMMARY not in names:
        raise InputError(f"{folder}: this is neither empty nor a run folder. Choose another.")
    if not overwrite:
        remedy = spelt("overwrite=True", "--overwrite")
        raise InputError(f"{folder}: a run is already here. Choose another folder, or {remedy}.")


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, so that a reader sees the old one or the new one."""
    draft = path.with_name(f".{path.name}.draft")
    try:
        with disk_errors(path):
            draft.write_bytes(content.encode() if isinstance(content, str) else content)
            draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def to_json(values: Mapping[str, Any], indent: int | None = 2) -> str:
    """A figure that does not exist, such as the latency of no frames, is null."""
    plain = {
        key: None if isinstance(value, float) and math.isnan(value) else value
        for key, value in values.items()
    }
    return json.dumps(plain, indent=indent, allow_nan=False) + "\n"


def read_json(path: Path) -> dict[str, Any]:
    try:
        values = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(f"{path}: the file is damaged: {error}.") from None
    if not isinstance(values, dict) or "format_version" not in values:
        raise InputError(f"{path}: this was not written by csrap-sched.")
    return values
