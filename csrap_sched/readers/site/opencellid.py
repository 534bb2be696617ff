"""OpenCelliD's layout: a row per cell, of any radio, each at its own estimated position."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.readers import table
from csrap_sched.readers.numbers import Numbers, is_blank, tidy
from csrap_sched.readers.records import Record, Records, Wish, match_fields, plain, skip_faults
from csrap_sched.readers.site.positions import NO_POSITION

HEADER = (
    "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal"
)
ENB_ID = "eNB"
CELLS_PER_ENB = 256  # an LTE cell's id is its eNB's, with 8 more bits (TS 36.413, 9.2.1.38)


def with_header(text: str) -> str:
    """Its downloads by country have none."""
    is_bare = re.match(r"(GSM|UMTS|LTE|NR|CDMA)(,[-\d.e]*){13}\r?(\n|$)", text)
    return f"{HEADER}\n{text}" if is_bare else text


def is_opencellid(records: Records) -> bool:
    headers = {plain(name) for record in records.items[:2] for name in record.values}
    return headers >= {"mcc", "net", "cell", "lon", "lat"}


def only_lte(records: Records) -> None:
    radio = next((header for header in records.headers if plain(header) == "radio"), None)
    if radio is None:
        records.remarks.append("it has no column 'radio', so all its cells are taken as LTE")
        return
    lte = [r for r in records.items if r.fault or tidy(r.values.get(radio)).upper() == "LTE"]
    records.skipped.add("they are not LTE", count=len(records.items) - len(lte))
    records.items = lte


def has_estimates(records: Records, wish: Wish) -> bool:
    """A sheet in this layout that has bearings, or other positions, is an operator's own."""
    named = {plain(wish.named.get(field, "")) for field in table.POSITION_FIELDS}
    fields = match_fields(records.headers, ["heading"], wish.named, str(wish.path), wish.key)
    return bool(records.items) and not fields and named <= {"", "lon", "lat"}


def by_enb(records: Records, path: Path, decimal: str | None) -> Records:
    """Each cell at the mean position of its eNB's cells, and under that eNB's name."""
    names, lte = {plain(header): header for header in records.headers}, records.items
    positions = (row.values.get(names[name]) for row in lte for name in ("lon", "lat"))
    numbers = Numbers(positions, records.delimiter, decimal, "site.decimal")
    enbs: dict[tuple[int, ...], list[tuple[Record, float, float]]] = {}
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
                    enbs.setdefault(key, []).append((row, lon, lat))
                    continue
            records.skipped.add(NO_POSITION, row.place)
        except ValueError as error:
            faults.append((row.place, str(error)))
    cell_count = sum(map(len, enbs.values()))
    skip_faults(faults, cell_count, records.skipped, path)
    operators = sorted({key[:2] for key in enbs})
    if len(operators) > 1:
        mcc, net = operators[0]
        tag = f"mcc={mcc}&" * (len({mcc for mcc, _ in operators}) > 1) + f"net={net}"
        raise InputError(
            f"{path}: it has the LTE cells of several operators, which do not share a carrier. "
            f"Pick one with site.mast_tags, such as {tag!r}."
        )
    items = []
    for (*_, enb), own in enbs.items():
        lon, lat = np.mean([cell[1:] for cell in own], axis=0).tolist()
        place = {ENB_ID: f"eNB {enb}", names["lon"]: lon, names["lat"]: lat}
        items += [Record(row.place, {**row.values, **place}) for row, _, _ in own]
    return replace(records, items=items, has_shapes=False)


def _number(numbers: Numbers, name: str, cell: Any) -> float:
    try:
        number = numbers.read("" if cell is None else cell, below_1000=name != "cell")
        if abs(number) > {"lon": 180, "lat": 90}.get(name, np.inf):
            raise ValueError("is impossible.")
    except ValueError as error:
        raise ValueError(f"{name} {cell!r:.60} {error}") from None
    return number
