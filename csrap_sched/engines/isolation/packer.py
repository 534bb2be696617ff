"""Pickles a value with the user's own code as it is now in memory, not as it is on disk.

Own modules travel by value, each function with the globals that it reads. Installed ones travel by
name, with their public numbers and arrays.
"""

import functools
import importlib.util
import io
import linecache
import marshal
import pickle
import random
import sys
from collections.abc import Callable, Iterable
from importlib import import_module
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from csrap_sched.engines.isolation.own_code import home_of, is_own, own_imports, values_set_on

CACHED_FUNCTION = type(functools.cache(len))
_PLACE = ("__name__", "__package__", "__file__", "__path__")
_MACHINERY = ("__builtins__", "__loader__", "__spec__", "__cached__", "__warningregistry__")


class _Made:
    """Stands in a pickle for what a call makes."""

    def __init__(self, make: Callable[..., Any], *arguments: Any) -> None:
        self._recipe = make, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe


class Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        super().__init__(self._buffer)
        self._shells: dict[str, _Made] = {}  # by the name of an own module
        self._installed: set[str] = set()
        self._afterwards: list[tuple[Any, ...]] = []  # calls that `unpack` may make

    def pack(self, value: Any) -> bytes:
        self.dump(value)
        while self._afterwards:
            self.dump(self._afterwards.pop(0))
        self.dump(None)
        return self._buffer.getvalue()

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
        if kind is CACHED_FUNCTION and is_own(home_of(value)):
            return _cached, (value.__wrapped__, value.cache_parameters())
        for name in ("random", "numpy.random"):
            if value is global_generator(name):  # a copy would escape the run's seed
                return global_generator, (name,)
        if issubclass(kind, io.TextIOWrapper) and not value.closed and "+" in _mode(value):
            raise pickle.PicklingError("Cannot pickle a file that is open for writing")
        return NotImplemented

    def _function(self, function: FunctionType) -> Any:
        module = sys.modules.get(function.__globals__.get("__name__", ""))
        if module and is_own(module) and vars(module) is function.__globals__:
            self.globals_ref.setdefault(id(vars(module)), _Made(vars, self._shell(module)))
        is_ours = self._note_home(function)
        recipe = (self._dynamic_function_reduce if is_ours else super().reducer_override)(function)
        if recipe is not NotImplemented:
            self._afterwards += [(_same, module) for module in own_imports(function)]
        return recipe

    def _class(self, kind: type) -> Any:
        by_value = cloudpickle.cloudpickle._dynamic_class_reduce
        recipe = (by_value if self._note_home(kind) else super().reducer_override)(kind)
        if recipe is NotImplemented or len(recipe) == 2:
            return recipe
        # Without its tracking id, a class that is unpacked in this process is a copy as well.
        make, (*arguments, _, extra), *rest = recipe
        return make, (*arguments, None, extra), *rest

    def _module(self, module: ModuleType) -> Any:
        if not is_own(module):
            self._note_installed(module)
            return NotImplemented
        return _same, (self._shell(module),), contents(module), None, None, _fill

    def _note_home(self, thing: Any) -> bool:
        """Returns whether it is the user's own."""
        home = home_of(thing)
        if home and is_own(home):
            name = thing.__name__
            if vars(home).get(name) is thing:  # so that the scheduler can pickle it
                self._afterwards.append((setattr, self._shell(home), name, thing))
            return True
        if home:
            self._note_installed(home)
        return False

    def _note_installed(self, module: ModuleType) -> None:
        if module.__name__ not in self._installed and module.__name__ in sys.modules:
            self._installed.add(module.__name__)
            if values := values_set_on(module):
                self._afterwards.append((_fill, _Made(import_module, module.__name__), values))

    def _shell(self, module: ModuleType) -> _Made:
        if module.__name__ not in self._shells:
            place = {name: vars(module)[name] for name in _PLACE if name in vars(module)}
            if "__path__" in place:
                place["__path__"] = list(place["__path__"])
            self._shells[module.__name__] = _Made(_empty_module, place)
            self._afterwards.append((_register, self._shells[module.__name__]))
        return self._shells[module.__name__]


def pack(value: Any) -> bytes:
    return Packer().pack(value)


def unpack(data: bytes, settle_in: bool, shared: Iterable[Any] = ()) -> Any:
    """With `settle_in`, the modules that came along become this process's own."""

    class Unpacker(pickle.Unpickler):
        persistent_load = staticmethod(list(shared).__getitem__)

    unpacker = Unpacker(io.BytesIO(data))
    value = unpacker.load()
    while settle_in and (call := unpacker.load()):
        call[0](*call[1:])
    return value


def contents(module: ModuleType) -> dict[str, Any]:
    return {k: v for k, v in list(vars(module).items()) if k not in _PLACE + _MACHINERY}


def global_generator(name: str) -> Any:
    function: Any = random.random if name == "random" else np.random.rand
    return function.__self__


def _mode(file: Any) -> str:
    return str(getattr(file, "mode", ""))


def _same(value: Any) -> Any:
    return value


def _fill(module: ModuleType, values: dict[str, Any]) -> None:
    vars(module).update(values)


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

    if module.__name__ != "__main__":  # running a script's file again would repeat its job
        vars(module).setdefault("__getattr__", missing)
    sys.modules[module.__name__] = module


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _load_code(data: bytes, lines: list[str]) -> CodeType:
    code: CodeType = marshal.loads(data)
    if lines:
        linecache.cache[code.co_filename] = 0, None, lines, code.co_filename
    return code
