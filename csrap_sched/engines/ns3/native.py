"""Compiles the C++ side once, and keeps it in the user's cache.

cppyy could compile it at every start, at a cost of several seconds each time.
"""

import contextlib
import functools
import hashlib
import importlib.metadata
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from csrap_sched.errors import RunError
from csrap_sched.support.file_locks import take_lock

SOURCES = Path(__file__).with_name("cpp")
_FLAGS = "-std=c++20", "-O2", "-ffp-contract=off", "-fPIC", "-shared", "-fvisibility-inlines-hidden"


def compiler() -> list[str]:
    command = shlex.split(os.environ.get("CXX") or "g++")
    if not shutil.which(command[0]):
        raise RunError(
            f"There is no C++ compiler {command[0]!r}. Install g++ 10 or later, or set CXX."
        )
    return command


@functools.cache
def announce() -> None:
    """In the user's process, since a worker's output is not shown."""
    with contextlib.suppress(importlib.metadata.PackageNotFoundError, RunError):  # the run says so
        if not _cached_path().exists():
            said = "Compiling the bridge to ns-3. That takes about a minute, and is done once."
            print(said, file=sys.stderr, flush=True)


def _cached_path() -> Path:
    system = _FLAGS, importlib.metadata.version("ns3"), platform.machine(), platform.libc_ver()
    stem = f"bridge-{_digest(system, [path.read_bytes() for path in sorted(SOURCES.iterdir())])}"
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "csrap-sched"
    # A cluster's node may have no compiler at all, and share the cache of one that has.
    has_none = not (os.environ.get("CXX") or shutil.which("g++"))
    if has_none and (built := list(cache.glob(f"{stem}-*.so"))):
        return max(built, key=lambda path: path.stat().st_mtime)
    command = compiler()
    version = subprocess.run(
        [*command, "--version"], capture_output=True, env=os.environ | {"LC_ALL": "C"}
    )
    return cache / f"{stem}-{_digest(command, version.stdout)}.so"


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@contextlib.contextmanager
def library(ns3_folder: Path) -> Iterator[Path]:
    """Yield the library's path, for as long as it takes to load it."""
    path = _cached_path()
    with contextlib.ExitStack() as stack:
        if not path.exists():
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                lock = stack.enter_context(path.with_name("lock").open("w"))
                take_lock(lock.fileno(), wait=True)
            except OSError:  # no cache that we may write: build for this process alone
                path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / path.name
            if not path.exists():
                _build(ns3_folder, path)
        yield path


def _build(ns3_folder: Path, path: Path) -> None:
    # Without locks, several processes may build at once.
    with tempfile.TemporaryDirectory(".draft", dir=path.parent) as own:
        draft = Path(own) / path.name
        # ns-3's symbols are left open: its libraries are loaded before this one.
        arguments = [*_FLAGS, "-I", ns3_folder / "include", SOURCES / "session.cc", "-o", draft]
        done = subprocess.run([*compiler(), *map(str, arguments)], capture_output=True, text=True)
        if done.returncode:
            raise RunError(f"The bridge failed to compile:\n{done.stderr[-3000:]}")
        draft.replace(path)
