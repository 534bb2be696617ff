"""CSV in which text stays text."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet runs a cell that starts like a formula. A leading apostrophe stops that; text that
# has apostrophes before such a start gets one more, so that reading can always take one off.
_FORMULA = re.compile(r"'*\s*[-=+@]|'*[\t\r]")


def _guard(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def unguard(value: Any) -> Any:
    is_guarded = isinstance(value, str) and value.startswith("'") and _FORMULA.match(value)
    return value[1:] if is_guarded else value


def csv_text(table: pd.DataFrame, header: bool = True) -> str:
    guarded = table.rename(columns=_guard)
    for name in guarded.select_dtypes(exclude=["number", "bool"]):
        guarded[name] = guarded[name].map(_guard)
    return guarded.to_csv(index=False, header=header, lineterminator="\n")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Excel reads UTF-8 as such only behind a byte-order mark; plain ASCII needs none."""
    text = csv_text(table)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
