"""ffprobe's JSON and default output, as the lines of a table with a header."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.limits import check_json, check_row_count
from csrap_sched.support.text_files import parse_json

COMMAND = "ffprobe -select_streams v:0 -show_entries frame=pts_time,pkt_size,pict_type -of csv"
_TIMES = "pts_time", "pkt_pts_time", "best_effort_timestamp_time", "pkt_dts_time"
_KEY_LINE = re.compile(r"\[/?[A-Z_]+\]|[\w:.]+=[^=|,]*")

Entry = dict[str, Any]


def entries_of(text: str, path: Path) -> list[Entry] | None:
    """None if the text is in neither of those forms."""
    if re.match(r"\s*(\{|\[\s*\{)", text):
        check_json(text, path)
        document = parse_json(text, path)
        lists = document.values() if isinstance(document, dict) else [document]
        return [e for each in lists if isinstance(each, list) for e in each if isinstance(e, dict)]
    start = text[:2000].split("\n")[:-1]
    if not re.search(r"(?m)^\[(FRAME|PACKET)\]", text) and not (
        start and all(_KEY_LINE.fullmatch(line.strip()) for line in start if line.strip())
    ):
        return None
    check_row_count(max(text.count("pkt_size="), text.count("\nsize=")), path)
    entries: list[Entry] = [{}]
    depth = 0
    for line in map(str.strip, text.split("\n")):
        key, _, value = line.partition("=")
        if line.startswith("["):
            depth += -1 if line.startswith("[/") else 1
            entries += [{}] * (depth == 0)
        elif line and depth <= 1:  # deeper lies side data
            entries += [{}] * (depth == 0 and key in entries[-1] and "side_data" not in key)
            entries[-1][key] = value
    return entries


def as_table(entries: list[Entry], path: Path) -> str:
    """Entry n stands on line n + 1."""
    video = [e for e in entries if e.get("media_type", e.get("codec_type", "video")) == "video"]
    for size, kind in (("pkt_size", "pict_type"), ("size", "flags")):
        if rows := [entry for entry in video if size in entry and kind in entry]:
            break
    else:
        raise InputError(
            f"{path}: it lists no video frames with pkt_size and pict_type, and no packets with "
            f"size and flags. Make it with: {COMMAND}"
        )
    rows = [row for row in rows if row.get("stream_index") == rows[0].get("stream_index")]
    columns = {"bytes": [row[size] for row in rows], "type": [row[kind] for row in rows]}
    if kind == "flags" and any(str(row.get("pts_time", "N/A")) == "N/A" for row in rows):
        raise InputError(f"{path}: some packets have no pts_time. List frames instead: {COMMAND}")
    for name in _TIMES:
        if times := filled_times([row.get(name) for row in rows]):
            columns["time_s"] = times
            break
    cells = zip(*columns.values(), strict=True)
    return "\n".join("\t".join(map(str, row)) for row in (columns, *cells))


def filled_times(cells: list[Any]) -> list[str] | None:
    """Frames that have none follow on at the usual gap. None if that is most of them."""
    known = [n for n, cell in enumerate(cells) if re.fullmatch(r"-?\d{1,20}(\.\d*)?", str(cell))]
    if len(known) < max(2, len(cells) / 2):
        return None
    times, rows = np.array([cells[n] for n in known], float), np.arange(len(cells))
    gap = np.median(np.diff(times) / np.diff(known))
    return [
        f"{time:.6f}" for time in np.interp(rows, known, times - gap * rows[known]) + gap * rows
    ]
