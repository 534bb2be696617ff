"""Pickles a value with the user's own code as it is now in memory, not as it is on disk.

Own modules travel by value, each function with the globals that it reads. Installed ones travel by
name, with their public numbers and arrays.
"""

import contextlib
import functools
import importlib.util
import io
import linecache
import marshal
import pickle
import sys
import threading
from collections.abc import Callable, Iterable
from enum import Enum
from importlib import import_module
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from csrap_sched.copying.own_code import (
    PLACE,
    home_of,
    is_installed,
    is_own,
    values_set_on,
    with_its_parts,
    without_machinery,
)
from csrap_sched.copying.reducers import faithful_reduction
from csrap_sched.copying.references import References, own_subclasses

_registry_lock = threading.RLock()  # cloudpickle's list of modules is one for all threads


class _Made:
    """Stands in a pickle for what a call makes."""

    def __init__(self, make: Callable[..., Any], *arguments: Any) -> None:
        self._reduction = make, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._reduction


class Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        super().__init__(self._buffer)
        self._shells: dict[int, _Made] = {}  # for own modules, by the id of their globals
        self._spaces: dict[int, _Made] = {}  # those globals
        self._installed: set[int] = set()
        self._own_classes: list[type] = []
        self._has_subclasses = False
        # Calls for `unpack`, each with whether it changes the process and not just the copy.
        self._afterwards: list[tuple[Any, ...]] = []

    def pack(self, value: Any) -> bytes:
        self.dump(value)
        while self._afterwards or (self._has_subclasses and self._own_classes):
            if not self._afterwards:  # a class holds its subclasses only weakly
                kind = self._own_classes.pop()
                self._mend(setattr, kind, "_kept_subclasses", own_subclasses(kind))
            self.dump(self._afterwards.pop(0))
        self.dump(None)
        return self._buffer.getvalue()

    def _mend(self, *call: Any) -> None:
        self._afterwards.append((False, *call))

    def _settle(self, *call: Any) -> None:
        self._afterwards.append((True, *call))

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if kind is CodeType:
            # cloudpickle drops the file name, and a notebook cell has no file to read lines from.
            return _load_code, (marshal.dumps(value), linecache.getlines(value.co_filename))
        if kind is FunctionType:
            return self._function(value)
        if issubclass(kind, type):
            return self._class(value)
        if issubclass(kind, ModuleType):
            return self._module(value)
        return faithful_reduction(value)

    def _function(self, function: FunctionType) -> Any:
        space = function.__globals__
        is_loose = space.get("__name__") not in sys.modules and "__file__" in space  # file.py:name
        home = sys.modules.get(space.get("__name__", ""))
        if is_loose or is_own(home):
            self._spaces.setdefault(id(space), _Made(vars, self._shell(space)))
            self._publish(space, function)
        if is_installed(function):
            self._note_installed(home_of(function))
            return NotImplemented
        make, (code, fresh, *arguments), state, *rest = self._by_value(function)
        references = References(function)
        state[1]["__globals__"].update(references.globals)
        self._has_subclasses |= references.has_subclasses
        for module in references.modules.values():
            self._settle(_same, module)
        if references.imports_torch:  # before the run seeds it
            self._settle(_import_if_there, "torch")
        return make, (code, self._spaces.get(id(space), fresh), *arguments), state, *rest

    def _by_value(self, thing: Any) -> Any:
        """cloudpickle's reduction of a function or a class, as it is for one of the user's own."""
        home = sys.modules.get(pickle.whichmodule(thing, thing.__qualname__))  # type: ignore[attr-defined]
        listed = cloudpickle.list_registry_pickle_by_value
        with _registry_lock, contextlib.ExitStack() as afterwards:
            if home and not is_installed(thing) and home.__name__ not in listed():
                cloudpickle.register_pickle_by_value(home)
                afterwards.callback(cloudpickle.unregister_pickle_by_value, home)
            return super().reducer_override(thing)

    def _class(self, kind: type) -> Any:
        home = home_of(kind)
        if home and is_own(home):
            self._publish(vars(home), kind)
        reduction = self._by_value(kind)
        if reduction is NotImplemented or len(reduction) == 2:
            for base in kind.__mro__:
                self._note_installed(base, home_of(base))
            return reduction
        self._own_classes.append(kind)
        make, (*arguments, _, extra), (members, slots), *rest = reduction
        if issubclass(kind, Enum):
            arguments[3] = {name: each.value for name, each in kind.__members__.items()}  # aliases
            members = {k: v for k, v in members.items() if k not in kind.__members__}
            for member in kind:
                self._mend(_fill, member, {k: v for k, v in vars(member).items() if k[0] != "_"})
        else:  # cloudpickle leaves out what equals the base class's, which may change
            members |= {k: v for k, v in vars(kind).items() if type(v) in (bool, int, float, str)}
        # Without its tracking id, a class that is unpacked in this process is a copy as well.
        return make, (*arguments, None, extra), (members, slots), *rest

    def _module(self, module: ModuleType) -> Any:
        if not is_own(module):
            self._note_installed(module)
            return NotImplemented
        space = vars(module)
        return _same, (self._shell(space),), without_machinery(space), None, None, _fill

    def _publish(self, space: dict[str, Any], thing: Any) -> None:
        """Under its name in its module, so that the scheduler can pickle it."""
        name = thing.__name__
        if space.get(name) is thing:
            self._settle(setattr, self._shell(space), name, thing)

    def _note_installed(self, *things: Any) -> None:
        for thing in things:
            for part in with_its_parts(thing) if isinstance(thing, ModuleType) else [thing]:
                if part is not None and id(part) not in self._installed:
                    self._installed.add(id(part))
                    if values := values_set_on(part):
                        self._settle(_set_changed, part, values)

    def _shell(self, space: dict[str, Any]) -> _Made:
        if id(space) not in self._shells:
            place = {name: space[name] for name in PLACE if name in space}
            if "__path__" in place:
                place["__path__"] = list(place["__path__"])
            self._shells[id(space)] = _Made(_empty_module, place)
            self._settle(_register, self._shells[id(space)])
        return self._shells[id(space)]


def pack(value: Any) -> bytes:
    return Packer().pack(value)


def unpack(data: bytes, settle_in: bool, shared: Iterable[Any] = ()) -> Any:
    """With `settle_in`, the modules that came along become this process's own."""

    class Unpacker(pickle.Unpickler):
        persistent_load = staticmethod(list(shared).__getitem__)

    unpacker = Unpacker(io.BytesIO(data))
    value = unpacker.load()
    while call := unpacker.load():
        changes_process, function, *arguments = call
        if settle_in or not changes_process:
            function(*arguments)
    return value


def _same(value: Any) -> Any:
    return value


def _fill(thing: Any, values: dict[str, Any]) -> None:
    vars(thing).update(values)


def _empty_module(place: dict[str, Any]) -> ModuleType:
    module = ModuleType(place["__name__"])
    _fill(module, place)
    return module


def _register(module: ModuleType) -> None:
    """Let `import` find it. A name that did not travel is taken from its file."""

    @functools.cache
    def from_disk() -> ModuleType:
        spec = importlib.util.spec_from_file_location(module.__name__, module.__file__)
        assert spec and spec.loader
        spec.loader.exec_module(fresh := importlib.util.module_from_spec(spec))
        return fresh

    def missing(name: str) -> Any:
        if name.startswith("__") or not vars(module).get("__file__"):
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        return getattr(from_disk(), name)

    # Running a script's file again would repeat its job.
    if module.__name__ != "__main__" and not module.__name__.startswith("csrap_user_"):
        vars(module).setdefault("__getattr__", missing)
    sys.modules[module.__name__] = module


def _set_changed(thing: Any, values: dict[str, Any]) -> None:
    for name, value in values.items():
        here = vars(thing).get(name)
        if type(here) is not type(value) or not np.array_equal(here, value):
            setattr(thing, name, value)


def _import_if_there(name: str) -> None:
    with contextlib.suppress(ImportError):
        import_module(name)


def _load_code(data: bytes, lines: list[str]) -> CodeType:
    code: CodeType = marshal.loads(data)
    if lines:
        linecache.cache[code.co_filename] = 0, None, lines, code.co_filename
    return code
