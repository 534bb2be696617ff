"""Numbers, coordinates and headings as people write them. Errors are ValueErrors with the cause."""

import math
import re
from collections.abc import Iterable
from functools import cached_property
from typing import Any

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_NARROW = str.maketrans("０１２３４５６７８９．－", "0123456789.-")
_DECIMAL = re.compile(r"-?[0-9]{1,3}(\.[0-9]+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: a thousand, or just over one?
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<mark>[.,' ])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?"
)
_NOTHING = {"", "null", "none", "n/a", "na", "nan", "-", "unknown", "#n/a", "<null>", "\\n"}
_ROSE = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905
_DMS = re.compile(
    r"""(?P<sign>-)?(?P<d>\d{1,9})\s*[°:d ]\s*(?P<m>[\d.,]+)\s*"""
    r"""(?:['′’:m ]\s*(?:(?P<s>[\d.,]+)\s*(?:"|″|”|'')?)?)?"""
)


def tidy(value: object) -> str:
    text = re.sub(r"[\s\u200b\ufeff]+", " ", str(value)).strip()
    return text.replace("−", "-").replace("–", "-").replace("º", "°")


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and tidy(value).lower() in _NOTHING)


class AmbiguityError(ValueError):
    """It is no fault of one row, and a setting resolves it."""


class Numbers:
    """Reads the numbers of one file. Its unmistakable ones tell which mark is the decimal one."""

    def __init__(
        self,
        cells: Iterable[Any] = (),
        delimiter: str = "",
        decimal: str | None = None,
        key: str = "",
    ) -> None:
        self._cells, self._delimiter, self._given = cells, delimiter, decimal
        self._remedy = f" Set {key} to '.' or ','." if key else ""

    @cached_property
    def _marks(self) -> set[str]:
        marks = set()
        for cell in self._cells:
            if isinstance(cell, str) and not _EITHER_WAY.fullmatch(text := tidy(cell)):
                marks.update(re.findall(r"^[^.,]*(?:[.,]\d{3})*([.,])(?!\d{3}\D*$)\d+\D*$", text))
                marks.update(re.findall(r"^[-+]?(?:0|\d{4,})([.,])\d{3}$", text))
        return marks

    @property
    def _decimal(self) -> str | None:
        return self._given or (min(self._marks) if len(self._marks) == 1 else None)

    @property
    def _has_points(self) -> bool:
        is_likely = "." in self._marks and self._delimiter == "," and not self._given
        return self._decimal == "." or is_likely

    def read(self, value: Any, unit: str = "", below_1000: bool = False) -> float:
        """`unit` is a pattern for what may follow the number."""
        if isinstance(value, int | float) and not isinstance(value, bool):
            number = float(min(max(value, -1e300), 1e300)) if isinstance(value, int) else value
        else:
            text = re.sub(f" ?(?:{unit})$", "", tidy(value), flags=re.I) if unit else tidy(value)
            text = self._with_point(text.translate(_NARROW).removeprefix("'"), below_1000)
            if not _NUMBER.fullmatch(text):
                raise ValueError("is not a finite number.")
            number = float(text)
        if not math.isfinite(number):
            raise ValueError("is not a finite number.")
        return number

    def _with_point(self, text: str, below_1000: bool) -> str:
        if _EITHER_WAY.fullmatch(text):
            mark = text[-4]
            if below_1000 or self._decimal == mark:
                return text.replace(",", ".")
            if self._decimal:
                return text.replace(mark, "")
            # Semicolons are the habit of places where a point may group thousands.
            if mark == "." and self._delimiter != ";" and "," not in self._marks:
                return text
            raise AmbiguityError(
                f"is ambiguous: {mark!r} may mark decimals or thousands.{self._remedy}"
            )
        if grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped["mark"], "")
        return text.replace(",", ".")

    def degrees(self, value: Any, hemispheres: str) -> float:
        """A latitude ("NS") or longitude ("EW"), decimal or in degrees, minutes and seconds."""
        if not isinstance(value, str):
            return self.read(value)
        if _DECIMAL.fullmatch(value):
            return float(value)
        text, sign = tidy(value), 1
        for letter in {text[:1].upper(), text[-1:].upper()} & set(hemispheres):
            text = text.strip(f"{letter}{letter.lower()} ")
            sign = 1 if letter == hemispheres[0] else -1
            if text.startswith("-"):
                raise ValueError("has both a minus sign and a hemisphere.")
        if parts := _DMS.fullmatch(text):
            minutes, seconds = (self.read(parts[name] or 0, below_1000=True) for name in "ms")
            if max(minutes, seconds) >= 60:
                raise ValueError("has 60 or more minutes or seconds.")
            return (-sign if parts["sign"] else sign) * (
                int(parts["d"]) + minutes / 60 + seconds / 3600
            )
        return sign * self.read(text, "°|deg|degrees", below_1000=True)

    def headings(self, value: Any) -> tuple[list[float], float | None]:
        """One or more bearings, and the field of view if they are given as a range, "30-90"."""
        if isinstance(value, str):
            value = re.sub(r"(?i)\b([nesw])[/ ]?b\b", r"\1", value)  # a road's: northbound
            value = re.sub(r"(?i)&|(?<!\de)\+|\band\b|(?<=[a-z]) *,(?= *[a-z])", ";", value)
            if both_ways := _both_ways(value):
                return both_ways, None
            # Where decimals have points, or with two commas, a comma is no decimal mark.
            is_list = value.count(",") > 1 or (
                "," in value and self._has_points and not re.search(r",\d\b", value)
            )
            is_list |= bool(re.fullmatch(r"\s*\d+,[123]\d\d\s*", value)) and self._decimal != ","
            value = re.sub("[/|,]" if is_list else "[/|]", ";", value)
        if isinstance(value, str) and ";" in value:
            return [self._bearing(part) for part in value.split(";") if part.strip()] or [
                self._bearing("")
            ], None
        if ends := re.fullmatch(r"([\d.]+|[NESW]{1,3}) ?- ?([\d.]+|[NESW]{1,3})", tidy(value)):
            first, last = self._bearing(ends[1]), self._bearing(ends[2])
            if _compass(value) == (last + 45) % 360:  # "N-W" faces north-west, not all but there
                first, last = last, first
            fov = (last - first) % 360 or 360
            return [(first + fov / 2) % 360], fov
        return [self._bearing(value)], None

    def doubts_bearings(self, cells: Iterable[Any]) -> bool:
        """Whether a column has such as 90,270 read as decimals, and no comma that must be one."""
        commas = [tidy(cell) for cell in cells if isinstance(cell, str) and cell.count(",") == 1]
        pairs = (re.fullmatch(r"(\d{1,3}),([1-9]\d\d?)", cell) for cell in commas)
        are_lists = all(pair and max(map(int, pair.groups())) <= 360 for pair in pairs)
        if self._given or not are_lists:
            return False
        return any(len(self.headings(cell)[0]) == 1 for cell in set(commas))

    def _bearing(self, value: Any) -> float:
        if (compass := _compass(value)) is not None:
            return compass
        try:
            degrees = self.read(value, "°|deg|degrees", below_1000=True)
        except ValueError:
            degrees = math.inf
        if abs(degrees) > 360:
            raise ValueError("is neither a compass word nor a bearing from 0 to 360.")
        return degrees % 360


def _compass(value: Any) -> float | None:
    word = re.sub(r"orth|outh|ast|est|bound|[- _]", "", tidy(value).lower())
    return 22.5 * _ROSE.index(word) if word in _ROSE else None


def _both_ways(value: str) -> list[float] | None:
    """ "N-S" is a camera that looks both ways along a road, and no arc from north to south."""
    first, _, second = (_compass(part) for part in tidy(value).partition("-"))
    if first is None or second is None or abs(first - second) != 180:
        return None
    return [first, second]
