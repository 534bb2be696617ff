"""The cells that a mast's rows describe, with defaults where they are silent."""

from statistics import mean
from typing import Any

import numpy as np

from csrap_sched.readers.records import where
from csrap_sched.readers.site.places import Places
from csrap_sched.scenario.settings import Scenario
from csrap_sched.support.arrays import Array
from csrap_sched.world.radio import masts
from csrap_sched.world.radio.masts import Masts


class Sectors:
    """A mast is given as the list of its rows. Those that face one way are one cell."""

    def __init__(
        self, scenario: Scenario, file: Places, xy_m: Array, used: list[list[int]]
    ) -> None:
        self._scenario, self._file, self._xy_m = scenario, file, xy_m
        rows = sorted(row for mast in used for row in mast)
        ids, details = file.take(rows)
        self._ids = dict(zip(rows, ids, strict=True))
        self._given = dict(zip(rows, details, strict=True))
        self._repeats: set[int] = set()
        self._averaged: set[int] = set()
        self._unaimed: set[int] = set()

    def cells(self, rows_by_site: list[list[int]]) -> Masts:
        network, cells = self._scenario.network, []
        for site, rows in enumerate(rows_by_site):
            facing: dict[str, tuple[float, list[int]]] = {}
            aimed = [row for row in rows if "heading" in self._given[row]] or rows
            self._unaimed.update({*rows} - {*aimed})
            for row in aimed:
                for bearing in self._given[row].get("heading") or masts.sector_bearings(
                    network.sectors
                ):
                    facing.setdefault(f"{bearing % 360:g}", (bearing, []))[1].append(row)
            for bearing, own in facing.values():
                heights = self._values(own, "height") or self._values(rows, "height")
                tilts = [tilt for row in own if (tilt := self._tilt_deg(row)) is not None]
                self._repeats.update(own[1:])
                if len({*self._values(own, "height")}) > 1 or len({*tilts}) > 1:
                    self._averaged.add(own[0])
                height_m = mean(heights or [masts.mast_height_m(self._scenario)])
                aim = bearing, mean(tilts or [network.tilt_deg])
                cells.append((self._ids[own[0]], site, self._xy_m[rows[0]], height_m, *aim))
        name, site_of, *numbers = zip(*cells, strict=True)
        return Masts(np.array(name), np.array(site_of), *(np.array(n, float) for n in numbers))

    def remarks(self) -> list[str]:
        """Of the cells that were made."""
        upward = {row for row in self._given if (self._tilt_deg(row) or 0) < 0}
        half = {
            row
            for row, own in self._given.items()
            if "mechanical_tilt" in own and "tilt" not in own
        }
        kinds = (
            (self._repeats, "repeat a sector of their mast, which counts once"),
            (self._unaimed, "have no bearing, unlike others of their mast, and give no cell"),
            (self._averaged, "differ from their repeats in height or tilt, and get the mean"),
            (half if "tilt" in self._file.fields else (), "have a mechanical tilt and no other"),
            (
                upward,
                "have a negative tilt and so aim upward; if the file counts downtilt as negative, "
                "change its signs, or set site.mast_columns.tilt = false",
            ),
        )
        return [
            f"{len(rows)} rows{where([row.place for row in self._file.rows(sorted(rows))])} {what}"
            for rows, what in kinds
            if rows
        ]

    def defaults(self, rows_by_site: list[list[int]]) -> list[str]:
        network = self._scenario.network
        aim = "radiate all round" if network.sectors == 1 else "get sectors at 0°, 120° and 240°"
        gaps = (
            ("heading", f"have no bearing and {aim} (network.sectors)"),
            ("height", f"are {masts.mast_height_m(self._scenario):g} m high (network.height_m)"),
            ("tilt", f"are tilted by {network.tilt_deg:g}° (network.tilt_deg)"),
        )
        filled = []
        for name, what in gaps:
            given = (
                self._values(rows, name) + self._values(rows, f"mechanical_{name}")
                for rows in rows_by_site
            )
            if count := sum(not values for values in given):
                filled.append(f"{count} {what}{self._how_to_name(name)}")
        return [f"Defaults for masts: {'; '.join(filled)}."] if filled else []

    def _how_to_name(self, name: str) -> str:
        if name in self._file.fields:
            return ""
        likely = "".join(f" such as {header!r}" for header in self._file.lookalikes(name)[:1])
        return f", unless site.mast_columns.{name} names a column{likely}" * bool(
            likely or name == "heading"
        )

    def _values(self, rows: list[int], name: str) -> list[Any]:
        return [self._given[row][name] for row in rows if name in self._given[row]]

    def _tilt_deg(self, row: int) -> float | None:
        """A mechanical and an electrical tilt add up, along the bearing."""
        parts = self._values([row], "tilt") + self._values([row], "mechanical_tilt")
        unlisted = 0 if "tilt" in self._file.fields else self._scenario.network.tilt_deg
        return sum(parts) + unlisted if parts else None
