"""OpenCelliD's layout: a row per cell, of any radio, each at its own estimated position."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.numbers import Numbers, tidy
from csrap_sched.readers.records import Record, Records, plain

HEADER = (
    "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal"
)
CELLS_PER_ENB = 256  # an LTE cell's id is its eNB's, with 8 more bits (TS 36.413, 9.2.1.38)


def with_header(text: str) -> str:
    """Its downloads by country have none."""
    is_bare = re.match(r"(GSM|UMTS|LTE|NR|CDMA)(,[-\d.e]*){13}\r?(\n|$)", text)
    return f"{HEADER}\n{text}" if is_bare else text


def is_opencellid(records: Records) -> bool:
    headers = {plain(name) for record in records.items[:1] for name in record.values}
    return headers >= {"mcc", "net", "cell", "lon", "lat"}


def as_masts(records: Records, path: Path, decimal: str | None) -> Records:
    """One record per LTE eNB, at the mean position of its cells."""
    rows = [(r.place, {plain(k): v for k, v in r.values.items()}) for r in records.items]
    if "radio" not in rows[0][1]:
        raise InputError(f"{path}: this is OpenCelliD's layout, but without its column `radio`.")
    lte = [(place, row) for place, row in rows if tidy(row["radio"]).upper() == "LTE"]
    positions = (row[name] for _, row in lte for name in ("lon", "lat"))
    numbers = Numbers(positions, records.delimiter, decimal, "site.decimal")
    enbs: dict[tuple[int, ...], list[tuple[str, float, float]]] = {}
    for place, row in lte:
        values = []
        for name in ("mcc", "net", "cell", "lon", "lat"):
            try:
                values.append(numbers.read(row[name] or "", below_1000=name != "cell"))
            except ValueError as error:
                raise InputError(f"{path}, {place}: {name} {row[name]!r:.60} {error}") from None
        mcc, net, cell, lon, lat = values
        key = int(mcc), int(net), int(cell) // CELLS_PER_ENB
        enbs.setdefault(key, []).append((place, lon, lat))
    operators = Counter(net for _, net in sorted({key[:2] for key in enbs}))
    if operators.total() > 1:
        raise InputError(
            f"{path}: it has the LTE cells of several operators, which do not share a carrier. "
            f"Pick one with site.mast_tags, such as 'net={next(iter(operators))}'."
        )
    skipped = {
        "they are not LTE": len(rows) - len(lte),
        "they are further cells of one eNB": len(lte) - len(enbs),
    }
    items = []
    for (*_, enb), cells in enbs.items():
        lon, lat = np.mean([cell[1:] for cell in cells], axis=0).tolist()
        items.append(Record(cells[0][0], {"id": f"eNB {enb}", "lon": lon, "lat": lat}))
    return replace(
        records, items=items, skipped=records.skipped | {k: n for k, n in skipped.items() if n}
    )
