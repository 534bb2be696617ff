"""A scheduler, packed once, of which each run opens a copy of its own."""

import contextlib
import functools
import io
import logging
import os
import sys
import types
from collections import OrderedDict, defaultdict, deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from csrap_sched.copying.own_code import is_installed
from csrap_sched.copying.packer import Packer, pack, unpack
from csrap_sched.copying.reducers import CACHED_FUNCTION
from csrap_sched.engines.processes.messages import Loggers
from csrap_sched.errors import SchedulerError
from csrap_sched.running.spec import SchedulerSpec

# These are copied even if something in them cannot be.
_HOLDERS = (
    *(dict, list, tuple, set, frozenset, OrderedDict, defaultdict, deque, types.SimpleNamespace),
    *(types.FunctionType, types.CellType, types.MethodType, functools.partial, CACHED_FUNCTION),
    *(types.ModuleType, staticmethod, classmethod, property, SchedulerSpec),
)
_PLAIN = (str, bytes, int, float, bool, types.NoneType, types.CodeType)


@dataclass(frozen=True)
class PackedScheduler:
    label: str
    stock_type: str | None
    data: bytes
    # What cannot be copied, such as an open file. The scheduler then stays in this process.
    shared: tuple[Any, ...]
    loggers: Loggers
    folder: Path | None  # of its file, whose neighbours it may import as it runs
    # For a run on another machine. One on this machine has all of the caller's surroundings.
    arguments: list[str] = field(default_factory=lambda: list(sys.argv))
    variables: Mapping[str, str] = field(default_factory=dict)

    def open(self, in_child: bool) -> SchedulerSpec:
        if in_child:
            self.loggers.forward()
            os.environ.update(self.variables)
            sys.argv[:] = self.arguments
            sys.path[:0] = [str(self.folder)] if self.folder else []
        try:
            return unpack(self.data, in_child, self.shared)
        except Exception as error:
            raise SchedulerError(
                f"{self.label} could not be copied into the run's process: {error!r}. "
                "Give it as a class that makes its parts in __init__."
            ) from None

    @property
    def obstacles(self) -> str:
        return ", ".join(sorted({type(each).__name__ for each in self.shared}))

    @property
    def warning(self) -> str | None:
        """Files and locks are shared harmlessly. Other things carry state from run to run."""
        kinds = {
            type(each) for each in self.shared if not isinstance(each, io.IOBase | logging.Handler)
        }
        names = sorted(k.__name__ for k in kinds if k.__module__ not in ("_thread", "_csv"))
        if not names:
            return None
        return (
            f"All runs of {self.label} share its {', '.join(names)}, which cannot be copied, so "
            "each starts where the last left off. Give it as a class that makes them in __init__."
        )


def pack_scheduler(spec: SchedulerSpec) -> PackedScheduler:
    for packer in (_Sharing(()), _Sharing(None)):
        with contextlib.suppress(Exception):
            data = packer.pack(spec)
            unpack(data, False, packer.shared)  # some classes pickle, but do not unpickle
            break
    else:
        packer = _Sharing((spec.target, spec.params))
        data = packer.pack(spec)
    shared, folder = tuple(packer.shared), spec.file and spec.file.parent
    return PackedScheduler(spec.label, spec.stock_type, data, shared, Loggers.as_set_up(), folder)


class _Sharing(Packer):
    """Leaves out the objects in `left_out`, or with None whatever cannot be pickled."""

    def __init__(self, left_out: tuple[Any, ...] | None) -> None:
        super().__init__()
        self._left_out = left_out
        self.shared: list[Any] = []

    def persistent_id(self, value: Any) -> int | None:
        if self._left_out is None:
            is_shared = _is_obstacle(value)
        else:
            is_shared = any(value is each for each in self._left_out)
        if is_shared:
            self.shared.append(value)
        return len(self.shared) - 1 if is_shared else None


def _is_obstacle(value: Any) -> bool:
    """A library's object is shared whole, as its parts may only work together."""
    kind = type(value)
    if kind in _PLAIN or kind in _HOLDERS or isinstance(value, type):
        return False
    if kind.__module__ == Packer.__module__ or hasattr(kind, "_holds_users_objects"):
        return False
    try:
        if is_installed(kind) or kind.__module__.lstrip("_") in ("thread", "csv", "builtins"):
            pack(value)
        else:
            value.__reduce_ex__(5)
    except Exception:
        return True
    return False
