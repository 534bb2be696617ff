"""Streams a run's large tables to disk, and keeps the totals that the metrics need."""

from collections import defaultdict
from pathlib import Path
from time import perf_counter

import numpy as np

from csrap_sched.lte.tables import HARQ_ROUND_MS, SLOTS
from csrap_sched.metrics.causes import Selections
from csrap_sched.metrics.video import share
from csrap_sched.results.notes import NoteBook
from csrap_sched.results.records import (
    CHANGES,
    EMPTY,
    LOST,
    MOVED,
    OK,
    SHORTENED,
    block_columns,
    grant_columns,
    interference_columns,
    reception_columns,
    sinr_columns,
)
from csrap_sched.running.loop import Turn
from csrap_sched.scheduling.frame import Frame
from csrap_sched.support.arrays import Array
from csrap_sched.support.parquet import TableWriter
from csrap_sched.world.world import World

_VALUES_PER_PIECE = 500_000  # of SINR: bounds the memory, whatever the duration


class Recorder:
    """Only the measured window is recorded."""

    def __init__(self, folder: Path, world: World, top_mcs: int, zero_tti: int) -> None:
        self._top_mcs, self.zero_tti, self._visibility = top_mcs, zero_tti, world.visibility
        self.frames, self._cameras = world.scenario._frames, world.cameras
        self._writers: dict[str, TableWriter] = {
            name: TableWriter(folder, name)
            for name in world.scenario.traces
            if name != "video_frames"
        }
        if "sinr" in self._writers and world.has_interference:
            self._writers["interference"] = TableWriter(folder, "interference")
        self._piece = max(_VALUES_PER_PIECE // (world.ues * world.scenario.radio.rbs), 1)
        self._waiting: list[tuple[Frame, tuple[int, ...]]] = []
        self._records: list[tuple[Array, Array]] = []
        self.seconds = 0.0
        counts = "rbs", "phone_rbs", "cameras_selected", "cameras_started"
        self.by_frame = {name: np.zeros(self.frames, int) for name in counts}
        for name in "planned_coverage", "views_planned", "scheduler_ms":
            self.by_frame[name] = np.zeros(self.frames)
        self.by_ue: dict[str, Array] = defaultdict(lambda: np.zeros(world.ues, int))
        self.sent_mw = 0.0  # by the cameras, summed over the subframes
        self.notes = NoteBook()
        self.planned_frames = np.zeros(len(world.site.targets.ids), int)  # by target
        self._switches: list[Array] = []  # [n, 2]: a frame, and a camera switched on or off in it
        self._is_on = np.zeros(world.ues, bool)
        self.changed = dict.fromkeys(("moved", "shortened", "dropped"), 0)

    def add_turn(self, turn: Turn) -> None:
        frame, decision, seconds = turn
        if 0 <= frame.index < self.frames:
            self._waiting.append((frame, decision.selected))
            self.by_frame["scheduler_ms"][frame.index] = seconds * 1000
            self.notes.add(frame.index, decision.notes)

    def add_records(self, transmissions: Array, receptions: Array, dropped: Array) -> None:
        began = perf_counter()
        self._records.append(
            (
                transmissions[self._inside(transmissions["tti"])],
                receptions[self._inside(receptions["tti"])],
            )
        )
        # By their first attempts, so that no more are lost than were sent.
        lost = transmissions[transmissions["outcome"] == LOST]
        sent_inside = self._inside(lost["tti"] - HARQ_ROUND_MS * lost["attempt"])
        np.add.at(self.by_ue["blocks_lost"], lost["ue"][sent_inside], 1)
        self.changed["dropped"] += int(self._inside(dropped["tti"]).sum())
        if len(self._waiting) >= self._piece:
            self._flush()
        self.seconds += perf_counter() - began

    def finish(self) -> None:
        self._flush()
        self._note_switches(np.zeros_like(self._is_on)[None], self.frames)
        for writer in self._writers.values():
            writer.close()

    def selections(self) -> Selections:
        """After `finish`."""
        frame, camera = np.vstack(self._switches).T
        order = np.argsort(camera, kind="stable")
        return Selections(camera[order][::2].astype(np.int32), *frame[order].reshape(-1, 2).T / 100)

    def close(self) -> None:
        for writer in self._writers.values():
            writer.abandon()

    def _inside(self, ttis: Array) -> Array:
        return (ttis >= self.zero_tti) & (ttis < self.zero_tti + self.frames * SLOTS)

    def _flush(self) -> None:
        if self._waiting:
            self._flush_frames()
        if self._records:
            transmissions, receptions = map(np.concatenate, zip(*self._records, strict=True))
            self._count(transmissions)
            self._write_records(transmissions, receptions)
        self._waiting, self._records = [], []

    def _flush_frames(self) -> None:
        frames = [frame for frame, _ in self._waiting]
        chosen = np.zeros((len(frames) + 1, len(self.by_ue["rbs"])), bool)
        for row, cameras in enumerate([frames[0].previous, *(s for _, s in self._waiting)]):
            chosen[row, list(cameras)] = True
        selected, started = chosen[1:], chosen[1:] & ~chosen[:-1]
        rows = slice(frames[0].index, frames[-1].index + 1)
        views = self._visibility.views_by(selected[:, : self._cameras], rows.start)
        present = self._visibility.present[rows]
        self.by_frame["cameras_selected"][rows] = selected.sum(axis=1)
        self.by_frame["cameras_started"][rows] = started.sum(axis=1)
        self.by_frame["planned_coverage"][rows] = share((views > 0).sum(axis=1), present)
        self.by_frame["views_planned"][rows] = share(views.sum(1, float), present)
        self.by_ue["selected"] += selected.sum(axis=0)
        self.by_ue["starts"] += started.sum(axis=0)
        self._note_switches(selected, rows.start)
        self.planned_frames += (views > 0).sum(axis=0)
        if "sinr" in self._writers:
            self._writers["sinr"].append(sinr_columns(frames, selected, chosen[:-1]))
        if "interference" in self._writers:
            self._writers["interference"].append(interference_columns(frames))

    def _note_switches(self, selected: Array, first_frame: int) -> None:
        switches = np.argwhere(np.diff(selected, axis=0, prepend=self._is_on[None]))
        self._switches.append(switches + np.array([first_frame, 0]))
        self._is_on = selected[-1]

    def _count(self, sent: Array) -> None:
        frame = (sent["tti"] - self.zero_tti) // SLOTS
        is_camera = sent["ue"] < self._cameras
        np.add.at(self.by_frame["rbs"], frame, sent["length"] * is_camera)
        np.add.at(self.by_frame["phone_rbs"], frame, sent["length"] * ~is_camera)
        first = (sent["attempt"] == 0) & (sent["outcome"] != EMPTY)
        for name, values in (
            ("rbs", sent["length"]),
            ("grants", None),
            ("first_tx", first),
            ("at_top_mcs", first & (sent["mcs"] >= self._top_mcs)),
            ("first_tx_failed", first & (sent["outcome"] != OK)),
        ):
            self.by_ue[name] += np.bincount(sent["ue"], values, len(self.by_ue[name])).astype(int)
        self.sent_mw += np.nansum(10 ** (sent["power"][is_camera].astype(float) / 10))
        for change in (MOVED, SHORTENED):
            self.changed[CHANGES[change]] += int((sent["change"] == change).sum())

    def _write_records(self, sent: Array, receptions: Array) -> None:
        for name, columns, rows in (
            ("grants", grant_columns, sent),
            ("blocks", block_columns, sent),
            ("receptions", reception_columns, receptions),
        ):
            if name in self._writers:
                self._writers[name].append(columns(rows, self.zero_tti))
