"""The records that Python shares with C++, read from their one definition in cpp/records.h.

A field's name in Python is its C++ name in snake case. Kinds and constants that other rooms need
have a twin there, and importing this module checks that the two agree.
"""

import re
import struct
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.lte import tables
from csrap_sched.readers.video import clip
from csrap_sched.results import records
from csrap_sched.scheduling.reports import NEVER

_HEADER = re.sub(r"//.*", "", Path(__file__).with_name("cpp").joinpath("records.h").read_text())
_TYPES = {"int32_t": "i4", "int64_t": "i8", "uint64_t": "u8", "float": "f4", "double": "f8"}


def _members(keyword: str, name: str, separator: str) -> Iterator[str]:
    (body,) = re.findall(rf"\b{keyword} {name}\s*\{{(.*?)\}};", _HEADER, re.S)
    return filter(None, map(str.strip, body.split(separator)))


@cache
def _record(name: str) -> np.dtype:
    fields = []
    for member in _members("struct", name, ";"):
        ((kind, field, count),) = re.findall(r"^(\w+) (\w+)(?:\[(\d+)\])?(?: = \S+)?$", member)
        snake = re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", field)
        fields.append((snake, _TYPES[kind], (int(count),) if count else ()))
    return np.dtype(fields, align=True)  # padded as a C struct is


def _kinds(name: str) -> dict[str, int]:
    return {kind: number for number, kind in enumerate(_members("enum", name, ","))}


def _constant(name: str) -> int:
    (value,) = re.findall(rf"constexpr int {name} = (\S+);", _HEADER)
    return int(value)


FIELDS = _kinds("Field")  # the rows of the status array
ANY_MCS = _constant("kAnyMcs")
LOGGED = _kinds("Logged")
LOGS = {
    "TRANSMISSIONS": _record("Transmission"),
    "RECEPTIONS": _record("Reception"),
    "DROPPED": _record("DroppedGrant"),
    "SIGHTINGS": np.dtype(("i8", _record("Sighting").itemsize // 8)),  # plain rows copy faster
}
POWERS = _record("Powers")
SOURCE_FRAME = _record("SourceFrame")
RUNG = _record("Rung")
UNIT = _record("Unit")
QUEUE_PART = _record("QueuePart")
# The exchange writes these one at a time, which `struct` does faster than numpy.
PLANNED_GRANT = struct.Struct("5i")


class Record:
    """One record for C++, by its name there, whose other fields are 0.

    An array or another record goes in as its address, and is kept alive here.
    """

    def __init__(self, kind: str, **values: Any) -> None:
        self.fields = np.zeros(1, _record(kind))
        self.address: int = self.fields.ctypes.data
        self._held: dict[str, Any] = {}
        self.update(values)

    def __getitem__(self, name: str) -> Any:
        return self._held[name] if name in self._held else self.fields[name].item()

    def update(self, values: dict[str, Any]) -> None:
        for name, value in values.items():
            if isinstance(value, np.ndarray | Record):
                assert isinstance(value, Record) or value.flags.c_contiguous
                self._held[name] = value
                value = value.address if isinstance(value, Record) else value.ctypes.data
            self.fields[name] = value


def _twins() -> Iterator[tuple[str, object, object]]:
    grant = np.dtype([(name, "i4") for name in ("ue", "slot", "start", "length", "mcs")])
    yield "PlannedGrant", _record("PlannedGrant").descr, grant.descr
    for name, module in (("Outcome", records), ("Change", records), ("Kind", clip)):
        for kind, number in _kinds(name).items():
            yield kind, number, getattr(module, kind, None)
    for name, value in (
        ("kSlots", tables.SLOTS),
        ("kGrantDelay", tables.GRANT_DELAY_MS),
        ("kFeedbackDelay", tables.HARQ_ROUND_MS),
        ("kRlcHeader", tables.RLC_HEADER_BYTES),
        ("kNever", NEVER),
    ):
        yield name, _constant(name), value


for _name, _in_cpp, _in_python in _twins():
    if _in_cpp != _in_python:
        raise ImportError(f"{_name} is {_in_cpp} in records.h, but {_in_python} in Python.")
