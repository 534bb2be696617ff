"""Tells the user's own code from installed code."""

import sys
import sysconfig
from functools import cache
from itertools import chain
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

_PACKAGE = Path(__file__).parents[1].resolve()
PLACE = ("__name__", "__package__", "__file__", "__path__")
_MACHINERY = ("__builtins__", "__loader__", "__spec__", "__cached__", "__warningregistry__")


@cache
def is_own_path(name: str) -> bool:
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
    is_loose = isinstance(place, str) and is_own_path(place)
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


def without_machinery(space: dict[str, Any]) -> dict[str, Any]:
    """A module's names, less those that importing it has set."""
    return {k: v for k, v in list(space.items()) if k not in PLACE + _MACHINERY}


def values_set_on(thing: ModuleType | type) -> dict[str, Any]:
    """What a program may have set on an installed module or class: functions of its own, and
    public numbers and arrays."""
    home = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
    if str(home).partition(".")[0] in sys.stdlib_module_names:
        return {}
    return {
        name: value
        for name, value in list(vars(thing).items())
        if (type(value) in (bool, int, float, np.ndarray) and not name.startswith("_"))
        or (type(value) is FunctionType and is_own(home_of(value)))
    }


def with_its_parts(module: ModuleType) -> list[ModuleType]:
    """A built-in scheduler's constants lie in all its files, and in the toolkit's."""
    if not module.__name__.startswith(f"{_PACKAGE.name}.schedulers."):
        return [module]
    inside = f"{module.__name__}.", f"{_PACKAGE.name}.toolkit."
    return [module, *(sys.modules[name] for name in sorted(sys.modules) if name.startswith(inside))]
