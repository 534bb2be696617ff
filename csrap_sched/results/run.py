"""A finished run, read from its folder."""

from __future__ import annotations

import html
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.metrics.in_view import in_view_coverage
from csrap_sched.results.folder import STUDY, SUMMARY, TABLES, read_json
from csrap_sched.results.scratch import pickled
from csrap_sched.results.verdict import verdict
from csrap_sched.scenario.loading import check_version, load_scenario
from csrap_sched.scenario.motion_settings import STREETS
from csrap_sched.scenario.settings import TRACES, Scenario
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.problem import NEVER, Reports
from csrap_sched.support.arrays import Array
from csrap_sched.support.terminal_text import listed
from csrap_sched.world.motion.knowledge import Known, decided_s, the_truth
from csrap_sched.world.motion.streets import Streets
from csrap_sched.world.problem import make_problem
from csrap_sched.world.site.views import Cameras, Site, Targets, Views

if TYPE_CHECKING:
    import pandas as pd

_LEADING = "in_view_coverage", "rbs_per_frame", "load", "goodput_kbps", "latency_p50_ms", "settled"


class _Table:
    """A table, read when it is first used."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, run: Run, owner: type) -> pd.DataFrame:
        if run is None:
            return self
        table = run.__dict__[self._name] = run._read(self._name)
        return table


class Run:
    """`summary` holds the metrics, and the other attributes are pandas tables.

    `simulate` and `load_run` make one.
    """

    frames = _Table()
    sinr = _Table()
    grants = _Table()
    blocks = _Table()
    receptions = _Table()
    video_frames = _Table()
    cameras = _Table()
    targets = _Table()
    coverage = _Table()
    blind_spells = _Table()
    blind_causes = _Table()
    selections = _Table()
    phones = _Table()
    buildings = _Table()
    notes = _Table()
    cells = _Table()
    links = _Table()
    interference = _Table()
    background_sites = _Table()
    pictures = _Table()
    screens = _Table()
    scenes = _Table()
    tracks = _Table()
    sightings = _Table()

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
        return self._frame(index, with_targets=True)

    def _frame(self, index: int, with_targets: bool = False) -> Frame:
        if not 0 <= index < len(self.frames):
            raise InputError(
                f"{self.folder}: there is no frame {index}; they are 0 to {len(self.frames) - 1}."
            )
        rows = self._read("sinr", filters=[("frame", "==", index)])
        own = (self.cameras[name].to_numpy() for name in ("rate_kbps", "demand_bits"))
        rates_kbps, demand_bits = own
        gap_ms = self.summary["video_gap_ms"]
        problem = make_problem(
            self.scenario,
            self._site,
            self._links_db,
            rates_kbps,
            demand_bits,
            gap_ms,
            self.summary["seed"],
        )
        if "power_offset_db" in rows and rows["power_offset_db"].any():
            problem = problem.with_power_offsets(rows["power_offset_db"].to_numpy())
        if "rate_kbps" in rows:
            cameras = rows[: self.summary["cameras"]]
            problem = problem.with_rates(
                cameras["rate_kbps"].to_numpy(), cameras["demand_bits"].to_numpy()
            )
        optional = {n: rows[n].to_numpy() for n in ("video_psnr_db", "lost_blocks") if n in rows}
        interference = None
        if self._has("interference"):
            by_cell = self._read("interference", filters=[("frame", "==", index)])
            interference = np.ascontiguousarray(by_cell[rb_columns(problem.band.rbs)])
        reports = Reports(
            np.ascontiguousarray(rows[rb_columns(problem.band.rbs)]),
            *(rows[name].to_numpy() for name in ("offset_db", "buffer_bytes", "acks", "nacks")),
            *(np.maximum(-rows[name].to_numpy(), NEVER) for name in ("age_ms", "video_age_ms")),
        )._replace(interference_db=interference, **optional)
        if with_targets and self.scenario.motion.tracks:
            reports = reports._replace(**self._known(index)._asdict())
        return Frame(problem, reports, index, tuple(rows["camera"][rows["was_selected"]].tolist()))

    def _known(self, index: int) -> Known:
        from csrap_sched.results.motion_tables import last_seen, tracks_of

        site, now_s = self._site, decided_s(index, self.scenario.warmup_s)
        if site.views is None:
            raise InputError(
                f"{self.folder}: a run keeps its buildings only as a drawing, so the frames of "
                "moving targets among them cannot be made again. Step the run with start()."
            )
        if self.scenario.motion.knowledge == "truth":
            return the_truth(tracks_of(self.tracks, site.targets.ids), now_s, site.views)
        known = self.sightings[self.sightings["frame"] <= index]
        return last_seen(known, len(site.targets.ids), now_s, site.views)

    @cached_property
    def _links_db(self) -> Array:
        """[ue, cell]. Folders from before networks have one cell, and no table of links."""
        if "cells" not in self.summary:
            return np.append(self.cameras["loss_db"], self.phones["loss_db"])[:, None]
        return self.links["loss_db"].to_numpy().reshape(-1, self.summary["cells"])

    @cached_property
    def _site(self) -> Site:
        cameras, targets = self.cameras, self.targets
        covers = np.zeros((len(cameras), len(targets)), bool)
        covers[self.coverage["camera"], self.coverage["target"]] = True
        views, priority = targets["views_wanted"].to_numpy(), targets["priority"].to_numpy()
        optics = "heading_deg", "fov_deg", "view_distance_m", "rate_kbps"
        heading, fov, distance, rate = (cameras[name].to_numpy() for name in optics)
        site = Site(
            Cameras(
                tuple(cameras["id"]),
                cameras[["x_m", "y_m"]].to_numpy(),
                heading,
                fov,
                distance,
                rate,
                tuple(
                    (camera, float(bearing))
                    for camera, headings in enumerate(cameras["more_headings_deg"])
                    for bearing in headings.split()
                ),
            ),
            Targets(
                tuple(targets["id"]),
                targets[["x_m", "y_m"]].to_numpy(),
                None if np.isnan(views).all() else views.astype(int),
                None if np.isnan(priority).all() else priority,
            ),
            covers,
        )
        settings, is_streets = self.scenario.site, self.scenario.motion.tracks == STREETS
        views_of_it = Views(site.cameras, Streets(settings.size_m) if is_streets else None)
        return site if settings.buildings else replace(site, views=views_of_it)

    def _has(self, table: str) -> bool:
        return (self.folder / f"{table}.parquet").exists()

    def _read(self, name: str, **options: Any) -> pd.DataFrame:
        import pandas as pd

        path = self.folder / f"{name}.parquet"
        if read_json(self.folder / SUMMARY) != self._stored:
            raise InputError(f"{self.folder}: another run has replaced this one. Load it again.")
        if not path.exists():
            why = "it has been removed"
            if name in TRACES and name not in self.scenario.traces:
                why = "the `traces` setting left it out"
            elif name == "buildings":
                why = "site.buildings was not set"
            elif name in ("cells", "links") and "cells" not in self.summary:
                why = "it comes from a release that had one cell only"
            elif name == "interference":
                why = "it needs other cells, and `sinr` among the `traces`"
            elif name == "background_sites":
                why = "network.background_load is 0"
            elif name in ("pictures", "screens", "scenes") and self.scenario.engine == "ns3":
                why = "video.scene was not set"
            elif name in ("tracks", "sightings"):
                why = "motion.tracks was not set"
            elif name == "notes":
                why = "its scheduler gave none"
            elif self.scenario.engine == "snapshot":
                why = "the snapshot engine has no packets"
            elif (
                name in ("blind_causes", "selections") and "blind_failed_share" not in self.summary
            ):
                why = "it comes from a release that kept none, so run it again"
            raise InputError(f"{self.folder}: this run has no {name} table: {why}.")
        try:
            return pd.read_parquet(path, **options)
        except (OSError, ValueError) as error:
            raise InputError(f"{path}: the file is damaged: {error}") from None


def rb_columns(rbs: int) -> list[str]:
    return [f"rb{rb}" for rb in range(rbs)]


def load_run(folder: str | PathLike[str]) -> Run:
    """Open a run folder. ns-3 is not needed."""
    return Run(Path(folder))
