"""A finished run, read from its folder."""

from __future__ import annotations

import html
import math
from collections.abc import Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.metrics.in_view import in_view_coverage
from csrap_sched.results.folder import STUDY, SUMMARY, read_json
from csrap_sched.results.scratch import pickled
from csrap_sched.results.tables import TABLES, Tables
from csrap_sched.results.verdict import verdict
from csrap_sched.scenario.loading import check_version, load_scenario
from csrap_sched.scenario.settings import TRACES, Scenario
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.reports import NEVER, Measurements, Reports
from csrap_sched.support.arrays import Array
from csrap_sched.support.terminal_text import listed
from csrap_sched.world.setup import opening
from csrap_sched.world.stored import stored_knowledge, stored_visibility
from csrap_sched.world.visibility import Visibility

if TYPE_CHECKING:
    import pandas as pd

_LEADING = "in_view_coverage", "rbs_per_frame", "load", "goodput_kbps", "latency_p50_ms", "settled"


class Run(Tables):
    """`summary` holds the metrics, and the other attributes are pandas tables.

    `simulate` and `load_run` make one.
    """

    def __init__(self, folder: Path, keeps_alive: object = None) -> None:
        self.folder = folder.resolve()
        self._keeps_alive = keeps_alive  # the owner of a temporary folder
        if not folder.is_dir():
            raise InputError(f"{folder}: there is no such folder.")
        if (folder / STUDY).exists():
            raise InputError(f"{folder}: this is a study. Its single runs are under runs/ in it.")
        if not (folder / SUMMARY).exists():
            raise InputError(f"{folder}: no finished run is here; it has no {SUMMARY}.")
        self._stored = read_json(folder / SUMMARY)
        check_version(self._stored["format_version"], str(folder / SUMMARY))
        summary = {key: math.nan if value is None else value for key, value in self._stored.items()}
        if "in_view_coverage" not in summary:  # from 0.1.0
            summary["in_view_coverage"] = float(in_view_coverage(summary))
        self.summary: Mapping[str, Any] = summary
        self.scenario: Scenario = load_scenario(self.folder / "scenario.toml")

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled(Run, self.folder, self._keeps_alive)

    def __repr__(self) -> str:
        return (
            f"<Run of {self.summary['scheduler']}, seed {self.summary['seed']}, in {self.folder}>"
        )

    def _repr_html_(self) -> str:
        import pandas as pd

        metrics = pd.DataFrame(
            {"summary": {k: self.summary[k] for k in _LEADING if k in self.summary}}
        )
        tables = f"Its tables are {listed([name for name in TABLES if self._has(name)])}."
        lines = repr(self)[1:-1], " ".join(verdict(self)), tables
        return "".join(f"<p>{html.escape(line)}</p>" for line in lines) + metrics.to_html()

    def sinr_array(self) -> Array:
        """[frame, camera, rb], in dB, as the scheduler saw it."""
        table = self.sinr[self.sinr["camera"] < self.summary["cameras"]]
        rbs = self.scenario.radio.rbs
        return table[rb_columns(rbs)].to_numpy().reshape(-1, self.summary["cameras"], rbs)

    def frame(self, index: int) -> Frame:
        """The Frame that the scheduler was given, to hand to `solve` with another one."""
        rows, cameras = self._reports_of(index), self.summary["cameras"]
        own = self.cameras["rate_kbps"].to_numpy(), self.cameras["demand_bits"].to_numpy()
        facts = self.summary["video_gap_ms"], self.summary["seed"]
        setup, state = opening(self.scenario, self._visibility, self._links_db, *own, *facts)
        column = {str(name): values.to_numpy() for name, values in rows.items()}
        if "power_offset_db" in column:
            state = state.with_power_offsets(column["power_offset_db"])
        if "rate_kbps" in column:
            state = state.with_rates(column["rate_kbps"][:cameras], column["demand_bits"][:cameras])
        rbs = rb_columns(setup.band.rbs)
        kept = {name: column[name] for name in Measurements._fields if name in column}
        kept["sounded_ms"] = np.maximum(-column["age_ms"], NEVER)
        kept["good_video_ms"] = np.maximum(-column["video_age_ms"], NEVER)
        if self._has("interference"):
            by_cell = self._read("interference", filters=[("frame", "==", index)])
            kept["interference_db"] = np.ascontiguousarray(by_cell[rbs])
        measured = Measurements.perfect(np.ascontiguousarray(rows[rbs]), state.links.demand_bits)
        known = stored_knowledge(self.scenario, self._visibility, index, self.__getattribute__)
        reports = Reports(measured._replace(**kept), column["offset_db"], known)
        return Frame(
            setup, state, reports, index, tuple(rows["camera"][rows["was_selected"]].tolist())
        )

    def _reports_of(self, index: int) -> pd.DataFrame:
        if not 0 <= index < len(self.frames):
            raise InputError(
                f"{self.folder}: there is no frame {index}; they are 0 to {len(self.frames) - 1}."
            )
        return self._read("sinr", filters=[("frame", "==", index)])

    @cached_property
    def _links_db(self) -> Array:
        """[ue, cell]. Folders from before networks have one cell, and no table of links."""
        if "cells" not in self.summary:
            return np.append(self.cameras["loss_db"], self.phones["loss_db"])[:, None]
        return self.links["loss_db"].to_numpy().reshape(-1, self.summary["cells"])

    @cached_property
    def _visibility(self) -> Visibility:
        return stored_visibility(self.scenario, len(self.frames), self.__getattribute__)

    def _has(self, table: str) -> bool:
        return (self.folder / f"{table}.parquet").exists()

    def _read(self, name: str, **options: Any) -> pd.DataFrame:
        import pandas as pd

        path = self.folder / f"{name}.parquet"
        if read_json(self.folder / SUMMARY) != self._stored:
            raise InputError(f"{self.folder}: another run has replaced this one. Load it again.")
        if not path.exists():
            raise InputError(f"{self.folder}: this run has no {name} table: {self._why_no(name)}.")
        try:
            return pd.read_parquet(path, **options)
        except (OSError, ValueError) as error:
            raise InputError(f"{path}: the file is damaged: {error}") from None

    def _why_no(self, table: str) -> str:
        if table in TRACES and table not in self.scenario.traces:
            return "the `traces` setting left it out"
        if table in ("cells", "links") and "cells" not in self.summary:
            return "it comes from a release that had one cell only"
        if not self.scenario._has_packets:
            return TABLES[table] or "the snapshot engine has no packets"
        if table in ("pictures", "screens", "scenes"):
            return "video.scene was not set"
        if table in ("blind_causes", "selections") and "blind_failed_share" not in self.summary:
            return "it comes from a release that kept none, so run it again"
        return TABLES[table] or "it has been removed"


def rb_columns(rbs: int) -> list[str]:
    return [f"rb{rb}" for rb in range(rbs)]


def load_run(folder: str | PathLike[str]) -> Run:
    """Open a run folder. ns-3 is not needed."""
    return Run(Path(folder))
