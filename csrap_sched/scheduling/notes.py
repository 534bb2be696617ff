"""A Plan's notes as values that a table can hold."""

import json
from collections.abc import Mapping
from numbers import Real
from typing import Any

Notes = dict[str, float | str]


def plain_notes(notes: Mapping[str, Any]) -> Notes:
    """Numbers and flags become floats. All else becomes text: JSON for lists and the like."""
    return {str(name): _plain(value) for name, value in notes.items() if value is not None}


def _plain(value: Any) -> float | str:
    value = _unwrapped(value) if hasattr(value, "tolist") else value
    if isinstance(value, Real):
        return float(value)
    if isinstance(value, list | tuple | dict):
        try:
            return json.dumps(value, default=_unwrapped, ensure_ascii=False)
        except (TypeError, ValueError):  # keys that JSON does not have
            pass
    return str(value)


def _unwrapped(value: Any) -> Any:
    """Arrays, tensors and their scalars."""
    return value.tolist() if hasattr(value, "tolist") else str(value)
