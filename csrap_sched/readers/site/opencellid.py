"""OpenCelliD's layout: a row per cell, of any radio, each at its own estimated position."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers.numbers import Numbers, is_blank, tidy
from csrap_sched.readers.records import Record, Records, plain
from csrap_sched.readers.site.positions import NO_POSITION, skip_faults

HEADER = (
    "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal"
)
CELLS_PER_ENB = 256  # an LTE cell's id is its eNB's, with 8 more bits (TS 36.413, 9.2.1.38)


def with_header(text: str) -> str:
    """Its downloads by country have none."""
    is_bare = re.match(r"(GSM|UMTS|LTE|NR|CDMA)(,[-\d.e]*){13}\r?(\n|$)", text)
    return f"{HEADER}\n{text}" if is_bare else text


def is_opencellid(records: Records) -> bool:
    headers = {plain(name) for record in records.items[:2] for name in record.values}
    return headers >= {"mcc", "net", "cell", "lon", "lat"}


def as_masts(records: Records, path: Path, decimal: str | None) -> Records:
    """One record per LTE eNB, at the mean position of its cells."""
    names = {plain(header): header for header in records.headers}
    if "radio" not in names:
        raise InputError(f"{path}: this is OpenCelliD's layout, but without its column `radio`.")
    lte = [
        r for r in records.items if r.fault or tidy(r.values.get(names["radio"])).upper() == "LTE"
    ]
    records.skipped.add("they are not LTE", count=len(records.items) - len(lte))
    positions = (row.values.get(names[name]) for row in lte for name in ("lon", "lat"))
    numbers = Numbers(positions, records.delimiter, decimal, "site.decimal")
    enbs: dict[tuple[int, ...], list[tuple[str, float, float]]] = {}
    faults = []
    for row in lte:
        cells = {name: row.values.get(names[name]) for name in ("mcc", "net", "cell", "lon", "lat")}
        try:
            if row.fault:
                raise ValueError(row.fault)
            if not (is_blank(cells["lon"]) or is_blank(cells["lat"])):
                mcc, net, cell, lon, lat = (_number(numbers, *each) for each in cells.items())
                if lon or lat:
                    key = int(mcc), int(net), int(cell) // CELLS_PER_ENB
                    enbs.setdefault(key, []).append((row.place, lon, lat))
                    continue
            records.skipped.add(NO_POSITION, row.place)
        except ValueError as error:
            faults.append((row.place, str(error)))
    cell_count = sum(map(len, enbs.values()))
    skip_faults(faults, cell_count, records.skipped, path)
    operators = Counter(net for _, net in sorted({key[:2] for key in enbs}))
    if operators.total() > 1:
        raise InputError(
            f"{path}: it has the LTE cells of several operators, which do not share a carrier. "
            f"Pick one with site.mast_tags, such as 'net={next(iter(operators))}'."
        )
    records.skipped.add("they are further cells of one eNB", count=cell_count - len(enbs))
    items = []
    for (*_, enb), own in enbs.items():
        lon, lat = np.mean([cell[1:] for cell in own], axis=0).tolist()
        items.append(Record(own[0][0], {"id": f"eNB {enb}", "lon": lon, "lat": lat}))
    return replace(records, items=items)


def _number(numbers: Numbers, name: str, cell: Any) -> float:
    try:
        number = numbers.read("" if cell is None else cell, below_1000=name != "cell")
        if abs(number) > {"lon": 180, "lat": 90}.get(name, np.inf):
            raise ValueError("is impossible.")
    except ValueError as error:
        raise ValueError(f"{name} {cell!r:.60} {error}") from None
    return number
