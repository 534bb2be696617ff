"""The reference of the public API, from its docstrings."""

import inspect
from collections.abc import Iterator
from functools import cached_property
from types import ModuleType
from typing import Any

import csrap_sched
from csrap_sched import learning, plots, schedulers, toolkit

MODULES = csrap_sched, plots, toolkit, schedulers, learning
WITHOUT_MEMBERS = "Frame", "Scenario"  # they have pages of their own
MADE_BY_THE_PACKAGE = "Run", "Results", "Simulation", "Solution", "Sight", "Runs"


def api_text() -> str:
    return "\n\n".join(part for module in MODULES for part in _module(module))


def _module(module: ModuleType) -> Iterator[str]:
    yield f"## {module.__name__}"
    yield str(inspect.getdoc(module)).partition("\n\n")[0]
    for name in sorted(module.__all__, key=str.lower):
        thing = getattr(module, name)
        yield f"### {name}"
        if name == "Array":
            yield "The type of every array."
        elif isinstance(thing, tuple):
            yield f"These columns: {', '.join(f'`{each}`' for each in thing)}."
        else:
            yield from _definition(name, thing)


def _definition(name: str, thing: Any) -> Iterator[str]:
    is_error = inspect.isclass(thing) and issubclass(thing, Exception)
    if not (is_error or name in WITHOUT_MEMBERS + MADE_BY_THE_PACKAGE):
        yield f"```python\n{name}{_arguments(thing)}\n```"
    assert thing.__doc__, f"{name} has no docstring"
    yield _as_text(thing)
    if inspect.isclass(thing) and name not in WITHOUT_MEMBERS and (members := [*_members(thing)]):
        yield "\n".join(members)


def _members(kind: type) -> Iterator[str]:
    for name, member in vars(kind).items():
        is_method = inspect.isfunction(member)
        is_public = name[0] != "_" and (is_method or isinstance(member, property | cached_property))
        if is_public and (said := " ".join(_as_text(member).split())):
            yield f"- `{name}{_arguments(member) if is_method else ''}`: {said}"


def _arguments(thing: Any) -> str:
    each = inspect.signature(thing).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in each if p.name != "self"]
    return str(inspect.Signature(bare))


def _as_text(thing: Any) -> str:
    """A shape such as [camera, rb] is no link."""
    parts = inspect.cleandoc(thing.__doc__ or "").split("`")
    parts[::2] = [part.replace("[", "\\[").replace("<", "&lt;") for part in parts[::2]]
    return "`".join(parts)
