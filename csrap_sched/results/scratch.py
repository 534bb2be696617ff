"""Temporary folders, and results that live in one."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

from csrap_sched.results.folder import disk_errors

_living: dict[Path, int] = {}  # with the process that owns each


class Scratch:
    """A folder that lasts as long as this object, or until the end of its `with` block."""

    def __init__(self) -> None:
        with disk_errors(Path(os.environ.get("TMPDIR", "/tmp"))):
            self.path = Path(tempfile.mkdtemp(prefix="csrap-"))
        self._remove = weakref.finalize(self, _remove, self.path)
        _living[self.path] = os.getpid()

    def __enter__(self) -> Path:
        return self.path

    def __exit__(self, *error: object) -> None:
        self._remove()


def living_folders() -> list[Path]:
    return [path for path, owner in _living.copy().items() if owner == os.getpid()]


def _remove(path: Path) -> None:
    if _living.pop(path) == os.getpid():  # not a fork's to remove
        shutil.rmtree(path, ignore_errors=True)


def pickled(kind: type, folder: Path, scratch: object) -> tuple[Callable[..., Any], Any]:
    """For `__reduce__`. A temporary folder ends with its process, so its files go along."""
    if scratch is None:
        return kind, (folder,)
    files = (path for path in folder.rglob("*") if path.is_file())
    return _unpickled, (kind, {path.relative_to(folder): path.read_bytes() for path in files})


def _unpickled(kind: type, files: dict[Path, bytes]) -> Any:
    scratch = Scratch()
    with disk_errors(scratch.path):
        for name, content in files.items():
            (scratch.path / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch.path / name).write_bytes(content)
    return kind(scratch.path, scratch)
