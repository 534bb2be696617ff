"""Which track each row of a table belongs to."""

import re
import unicodedata
from typing import Any

from csrap_sched.errors import InputError
from csrap_sched.readers.numbers import is_blank, tidy
from csrap_sched.readers.records import Record, Wish, match_fields, plain, some
from csrap_sched.readers.track_columns import MOVER, id_columns
from csrap_sched.support.arrays import Array
from csrap_sched.support.spreadsheet import unguard

_CLASS = re.compile(
    rf"(?i)({MOVER}|truck|lorry|van|suv|tram|(motor)?(bike|cycle)|bicycle|cyclist|scooter|passenger"
    r"|human|other|yes|no|true|false)s?"
)


def ids_of(
    rows: list[Record], headers: list[str], time_s: Array, wish: Wish, warnings: list[str]
) -> tuple[list[str], str]:
    """Each row's, and a remark. A column whose values never repeat only numbers the rows."""
    named = match_fields(
        headers, ["id"] * ("id" in wish.named), wish.named, str(wish.path), wish.key
    )
    columns = (
        (header, [as_id(row.values.get(header)) for row in rows])
        for header in (named.values() if "id" in wish.named else id_columns(headers))
    )
    usable = ((h, ids) for h, ids in columns if any(ids) and (named or len(set(ids)) < len(ids)))
    for header, ids in usable:
        # A bare `vehicle` or `agent` may tell the kind of a target, and not which one it is.
        others = usable if re.fullmatch(MOVER, plain(header)) else ()
        for other, finer in others:
            if len(set(finer)) <= len(set(ids)) or (plain(other) != "id" and not _are_classes(ids)):
                continue
            if _are_classes(ids) or _moments(finer, time_s) > _moments(ids, time_s):
                return finer, f"{other!r} names the tracks"
            warnings.append(
                f"{header!r} names the tracks, but {other!r} has more. If {header!r} is only their "
                f"kind, set {wish.key}.id = {other!r}."
            )
        return ids, f"{header!r} names the tracks"
    if headers and "id" not in wish.named:
        raise InputError(
            f"{wish.path}: none of the columns {some(headers)} is a track's id. Name it with "
            f"{wish.key}.id, or set that to false if all rows are one track."
        )
    return ["track 1"] * len(rows), "all rows are one track"


def as_id(cell: Any) -> str:
    text = "" if is_blank(cell) else re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", tidy(cell))
    text = unicodedata.normalize("NFC", text)
    return unguard(re.sub("[\ud800-\udfff]", "\ufffd", re.sub(r"^(\d+)[.,]0+$", r"\1", text)))


def _are_classes(ids: list[str]) -> bool:
    return all(_CLASS.fullmatch(name) for name in set(ids) - {""})


def _moments(ids: list[str], time_s: Array) -> int:
    """Rows of one track at one time count once."""
    return len(set(zip(ids, time_s.tolist(), strict=True)))
