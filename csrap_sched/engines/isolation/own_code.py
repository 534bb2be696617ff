"""Tells the user's own code from installed code, and finds what a function reaches for."""

import contextlib
import dis
import importlib.util
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from itertools import chain
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

_PACKAGE = Path(__file__).parents[2].resolve()


@cache
def _is_own_path(name: str) -> bool:
    path = Path(name).resolve()
    homes = _PACKAGE, *(Path(sysconfig.get_path(n)).resolve() for n in ("stdlib", "platstdlib"))
    if {"site-packages", "dist-packages"} & set(path.parts) or any(map(path.is_relative_to, homes)):
        return False
    is_source = path.suffix == ".py" or path.is_dir()
    return is_source and not any(map(_is_library, (path, *path.parents)))


@cache
def _is_library(path: Path) -> bool:
    """A package outside site-packages that pip has put there, or that has compiled parts."""
    is_package = (path / "__init__.py").exists()
    return is_package and any(chain(path.parent.glob("*.dist-info"), path.glob("*.cpython-*.so")))


def is_own(module: ModuleType | None) -> bool:
    """The script, source that no installer put in place, or a module that builds on csrap_sched."""
    if not isinstance(module, ModuleType):
        return False
    names = vars(module)
    place = names.get("__file__") or next(iter(names.get("__path__") or ()), None)
    is_loose = isinstance(place, str) and _is_own_path(place)
    return is_loose or names.get("__name__") == "__main__" or _builds_on_us(module)


@cache
def _builds_on_us(module: ModuleType) -> bool:
    def is_ours(thing: Any) -> bool:
        if not issubclass(type(thing), ModuleType | type | FunctionType):
            return False
        name = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
        return str(name).partition(".")[0] == _PACKAGE.name

    return not is_ours(module) and any(map(is_ours, list(vars(module).values())))


def home_of(thing: Any) -> ModuleType | None:
    """The module that defines a function or a class."""
    name = getattr(thing, "__module__", None)
    return sys.modules.get(name) if isinstance(name, str) else None


def is_installed(thing: Any) -> bool:
    """Whether another process finds this function or class by its name."""
    found = home = home_of(thing)
    for name in thing.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is thing and not is_own(home)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from (each for each in dis.get_instructions(code) if each.opname != "EXTENDED_ARG")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def globals_read(function: FunctionType) -> dict[str, Any]:
    reads = ("LOAD_GLOBAL", "LOAD_NAME")
    names = (each.argval for each in _instructions(function.__code__) if each.opname in reads)
    return {name: function.__globals__[name] for name in names if name in function.__globals__}


def own_imports(function: FunctionType) -> list[ModuleType]:
    """The user's modules that the function's body imports, loaded now if they are not yet."""
    modules = []
    steps = list(_instructions(function.__code__))
    for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname != "IMPORT_NAME":
            continue
        with contextlib.suppress(ImportError):  # the function may never get there
            package = function.__globals__.get("__package__")
            name = importlib.util.resolve_name("." * level.argval + step.argval, package)
            parts = name.split(".")
            if _would_be_own(parts[0]):
                importlib.__import__(name, fromlist=members.argval or ())
                modules += [import_module(".".join(parts[: n + 1])) for n in range(len(parts))]
    return modules


def _would_be_own(top: str) -> bool:
    if top in sys.modules:
        return is_own(sys.modules[top])
    spec = importlib.util.find_spec(top)
    if spec is None:
        return False
    places = [spec.origin] if spec.has_location else list(spec.submodule_search_locations or ())
    return bool(places) and _is_own_path(str(places[0]))


def values_set_on(module: ModuleType) -> dict[str, Any]:
    """An installed module's public numbers and arrays, which a program may have changed."""
    if module.__name__.partition(".")[0] in sys.stdlib_module_names:
        return {}
    numpy = import_module("numpy")
    return {
        name: value
        for name, value in list(vars(module).items())
        if type(value) in (bool, int, float, numpy.ndarray) and not name.startswith("_")
    }
