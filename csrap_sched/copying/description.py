"""Describes a scheduler by its code and its data, in the same words in every process.

A pickle will not do: it holds addresses, line numbers and the order of sets.
"""

import functools
import hashlib
import io
import os
import re
import sys
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

import cloudpickle
import numpy as np

from csrap_sched.copying import own_code
from csrap_sched.copying.reducers import CACHED_FUNCTION, global_generator
from csrap_sched.copying.references import References, own_subclasses

_ATOMS = (str, bytes, int, float, complex, bool, type(None), type(...))
# What a class gains as it is used, or by where it stands. A dataclass's text lists sets, and
# pydantic derives its schemas, which hold addresses, from the fields.
_INCIDENTAL = re.compile(
    r"__(dict|weakref|slotnames|firstlineno|doc|signature|pydantic_(?!fields__)\w+)__|_abc_impl"
)
_WITHOUT_SAY = ("_thread", "_csv")  # modules whose objects cannot sway a result


class Description:
    def __init__(self, value: Any) -> None:
        self.opaque: list[str] = []  # the types of what could not be looked into
        self.packages: set[str] = set()  # the installed modules that it uses
        self.variables: dict[str, str] = {}  # of the environment, whose names it holds as texts
        self._seen: dict[int, tuple[int, Any]] = {}  # the values stay alive, to keep their ids
        self._own_classes: list[type] = []
        self._has_subclasses = False
        mark = self._mark(value)
        while self._has_subclasses and self._own_classes:
            mark = self._mark((mark, own_subclasses(self._own_classes.pop(0))))
        self.mark = mark.hex()

    def _mark(self, value: Any) -> bytes:
        if type(value) in _ATOMS:
            plain = value if type(value) is bytes else repr(value).encode(errors="replace")
            return hashlib.sha256(type(value).__name__.encode() + plain).digest()
        # Whether two equal constants are one object depends on how they were compiled.
        if type(value) not in (tuple, frozenset):
            if id(value) in self._seen:
                return self._mark(("again", self._seen[id(value)][0]))
            self._seen[id(value)] = len(self._seen), value
        marks = b"".join(map(self._mark, self._parts(value)))
        return hashlib.sha256(type(value).__name__.encode() + marks).digest()

    def _parts(self, value: Any) -> Any:
        kind = type(value)
        if kind in (tuple, list):
            return value
        if kind is dict:
            return value.items()
        if kind in (set, frozenset):
            members = [Description(each) for each in value]
            self.packages.update(*(member.packages for member in members))
            self.variables |= {k: v for each in members for k, v in each.variables.items()}
            return sorted(member.mark for member in members)
        if kind is CodeType:
            return _code_parts(value)
        if kind is FunctionType or issubclass(kind, type):
            return self._definition_parts(value)
        if issubclass(kind, ModuleType):
            if own_code.is_own(value):
                return [own_code.without_machinery(vars(value))]
            self.packages.add(value.__name__)
            return _installed_parts(value)
        if kind is CACHED_FUNCTION:
            return value.__wrapped__, {k: v for k, v in vars(value).items() if k[0] != "_"}
        if kind is TypeVar:
            return [value.__name__]
        if kind is np.ndarray and not value.dtype.hasobject:
            return value.shape, str(value.dtype), value.tobytes()
        if (torch := sys.modules.get("torch")) and issubclass(kind, torch.Tensor):
            return str(value.dtype), repr(value.tolist())  # its pickle holds its address
        if kind is np.ufunc and "vectorized" in value.__name__:  # its function is out of reach
            self.opaque.append("function from np.frompyfunc")
        if kind is functools.cached_property:
            return [value.func]
        if value is global_generator("random") or value is global_generator("numpy.random"):
            return []
        if issubclass(kind, io.IOBase) and hasattr(value, "name") and _is_output(value):
            return []
        return self._reduced(value)

    def _definition_parts(self, thing: Any) -> tuple[Any, ...]:
        if own_code.is_installed(thing) or thing.__module__ == "builtins":
            parts = thing.__qualname__, own_code.home_of(thing)
            is_class = isinstance(thing, type)
            return (*parts, thing.__bases__, own_code.values_set_on(thing)) if is_class else parts
        if isinstance(thing, type):
            self._own_classes.append(thing)
            members = {k: v for k, v in vars(thing).items() if not _INCIDENTAL.fullmatch(k)}
            return thing.__qualname__, thing.__bases__, members
        references = References(thing)
        self._has_subclasses |= references.has_subclasses
        self.packages |= references.installed
        named = sorted(references.texts & os.environ.keys() - {"_"})  # a shell sets that one
        self.variables |= (variables := {name: os.environ[name] for name in named})
        return (
            *(thing.__code__, references.globals, references.modules, references.sources),
            *(variables, sys.argv if references.has_arguments else None),
            *(thing.__closure__, thing.__defaults__, thing.__kwdefaults__, vars(thing)),
        )

    def _reduced(self, value: Any) -> Any:
        kind = type(value)
        reducer = cloudpickle.Pickler.dispatch_table.get(kind)
        try:
            reduction = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:
            if kind.__module__ not in _WITHOUT_SAY:
                self.opaque.append(kind.__name__)
            return []
        if isinstance(reduction, str):  # a compiled function, which goes by its name
            self.packages.add(getattr(value, "__module__", None) or "builtins")
            return [reduction]
        return [*reduction[:3], *(list(items or ()) for items in reduction[3:5])]


def _is_output(file: Any) -> bool:
    return bool(file.closed or file.writable())


def _code_parts(code: CodeType) -> tuple[Any, ...]:
    names = code.co_names, code.co_varnames, code.co_freevars
    counts = code.co_argcount, code.co_kwonlyargcount, code.co_flags
    return code.co_code, code.co_consts, code.co_exceptiontable, names, counts


def _installed_parts(module: ModuleType) -> tuple[Any, ...]:
    """Its files are no part of this. `package_digests` reads them."""
    values = [own_code.values_set_on(part) for part in own_code.with_its_parts(module)]
    return module.__name__, values
