"""The lines of a text trace as cells, and what a layout of them says."""

import csv
import re
from dataclasses import dataclass

from csrap_sched.readers.numbers import tidy
from csrap_sched.readers.video.clip import B_FRAME, I_FRAME, P_FRAME

KINDS = {
    "I": I_FRAME,
    "IDR": I_FRAME,
    "H": I_FRAME,
    "P": P_FRAME,
    "PB": P_FRAME,
    "S": P_FRAME,
    "B": B_FRAME,
}
FLAGS = re.compile(r"[K_][D_][C_]?")
COMMENT = re.compile(r"\s*(%|#(?![A-Z/0]+[!?]|N/A))")  # but not a spreadsheet's #DIV/0!
UNIT_NAMES = {1: "bytes", 8: "bits"}
RENAME = "Head its columns type, time_s or time_ms, and bytes or bits"

Rows = list[tuple[int, list[str]]]  # each with its line


@dataclass(frozen=True)
class Layout:
    rows: Rows
    delimiter: str
    kind: int
    size: int = 0
    time: int | None = None
    size_per_byte: float = 1
    time_per_s: float | None = 1  # None if its header gives no unit
    has_send_times: bool = False  # in coding order, where the others have display times
    remark: str | None = None  # what is assumed

    @property
    def has_flags(self) -> bool:
        return bool(FLAGS.fullmatch(self.rows[0][1][self.kind]))


def split(line: str, delimiter: str, keeps_gaps: bool = False) -> list[str]:
    if delimiter == " ":
        return [cell.strip('"') for cell in line.split()]
    if keeps_gaps:
        return list(
            map(
                tidy, next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))
            )
        )
    cells = re.findall(rf'\s*"[^"]*"|[^{re.escape(delimiter)}]+', line)
    return [cell for cell in (tidy(cell).strip('"').strip() for cell in cells) if cell]


def kind_name(cell: str) -> str:
    return cell.upper().removesuffix("-SLICE")  # as x265 writes it


def is_kind(cell: str) -> bool:
    return kind_name(cell) in KINDS or bool(FLAGS.fullmatch(cell))


def numbers_in(cells: list[str]) -> int:
    return sum(bool(re.fullmatch(r"(\w+=)?-?\d[\d.,' ]*([eE][-+]?\d+)?", cell)) for cell in cells)


def stated_unit(above: str) -> int | None:
    says = [
        unit
        for unit, name in UNIT_NAMES.items()
        if re.search(rf"(?<!\d)(?<!\d[ -])\b{name}?\b", above.lower())
    ]
    return says[0] if len(says) == 1 else None
