"""Ordinary things that pickle would refuse, or copy so that they behave differently."""

import functools
import io
import pickle
import random
from typing import Any

import numpy as np

from csrap_sched.copying.own_code import home_of, is_own

CACHED_FUNCTION = type(functools.cache(len))
_LARGEST_BASE_BYTES = 2**28  # of an array that goes along whole for the sake of a view


def faithful_reduction(value: Any) -> Any:
    """What `__reduce__` should have returned, or NotImplemented."""
    kind = type(value)
    for name in ("random", "numpy.random"):
        if value is global_generator(name):  # a copy would escape the run's seed
            return global_generator, (name,)
    if kind is CACHED_FUNCTION and is_own(home_of(value)):
        own = {k: v for k, v in vars(value).items() if k[0] != "_" and k != "cache_parameters"}
        return _cached, (value.__wrapped__, value.cache_parameters()), own
    if kind is functools.cached_property:  # it holds a lock
        return kind, (value.func,), {"attrname": value.attrname}
    if kind is np.ndarray and _is_view(value):
        offset = value.ctypes.data - value.base.ctypes.data
        return np.ndarray, (value.shape, value.dtype, value.base, offset, value.strides)
    if issubclass(kind, io.IOBase):
        if value.closed:  # as `with open(...) as f` leaves one
            return _closed_file, ()
        if kind is io.TextIOWrapper and "+" in str(getattr(value, "mode", "")):
            raise pickle.PicklingError("Cannot pickle a file that is open for writing")
    if _is_attribute_bag(value):
        state = None if vars(value) is value else vars(value)
        items = iter(dict.items(value)) if isinstance(value, dict) else None
        return kind.__new__, (kind,), (state,), None, items, _restore
    return NotImplemented


def global_generator(name: str) -> Any:
    function: Any = random.random if name == "random" else np.random.rand
    return function.__self__


def _is_view(array: Any) -> bool:
    base = array.base
    is_plain = type(base) is np.ndarray and base.flags.c_contiguous and not base.dtype.hasobject
    return is_plain and array.flags.writeable and array.size and base.nbytes <= _LARGEST_BASE_BYTES


def _is_attribute_bag(value: Any) -> bool:
    """A user's settings object: whose `__getattr__` needs its state, or its own `__dict__`."""
    kind = type(value)
    if kind.__base__ not in (object, dict) or not is_own(home_of(kind)):
        return False
    if vars(kind).keys() & {"__reduce__", "__reduce_ex__", "__getstate__", "__slots__", "__new__"}:
        return False
    return "__getattr__" in vars(kind) or vars(value) is value


def _restore(value: Any, state: tuple[dict[str, Any] | None]) -> None:
    object.__setattr__(value, "__dict__", value if state[0] is None else state[0])


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _closed_file() -> io.StringIO:
    with io.StringIO() as file:
        return file
