"""The tables of moving targets, and the way back from them to what a scheduler was told."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from csrap_sched.support.arrays import Array
from csrap_sched.support.parquet import write_table
from csrap_sched.world.motion.knowledge import Known, age_ms
from csrap_sched.world.motion.motion import Motion
from csrap_sched.world.motion.tracks import Piece, Tracks
from csrap_sched.world.site.views import Views

if TYPE_CHECKING:
    import pandas as pd

ROWS_PER_S = 10


def write_truth(folder: Path, motion: Motion) -> None:
    tracks = Tracks.of(motion.tracks.ids, list(map(_sampled, motion.tracks.pieces())))
    x_m, y_m = tracks.xy_m.T
    columns = {"target": tracks.target.astype(np.int32), "time_s": tracks.time_s}
    piece = np.append(0, np.cumsum(~tracks.is_joined)[:-1]).astype(np.int32)
    write_table(folder, "tracks", columns | {"x_m": x_m, "y_m": y_m, "piece": piece})
    spells = motion.in_sight
    when = {"start_s": spells["first"] / 100, "end_s": spells["end"] / 100}
    write_table(folder, "coverage", {name: spells[name] for name in ("camera", "target")} | when)


def write_sightings(folder: Path, sightings: Array) -> None:
    write_table(
        folder, "sightings", {name: sightings[name] for name in sightings.dtype.names or ()}
    )


def tracks_of(table: pd.DataFrame, ids: tuple[str, ...]) -> Tracks:
    target, time_s, piece = (table[name].to_numpy() for name in ("target", "time_s", "piece"))
    is_joined = np.append(np.diff(piece) == 0, False)
    return Tracks(ids, target, time_s, table[["x_m", "y_m"]].to_numpy(), is_joined)


def last_seen(sightings: pd.DataFrame, targets: int, now_s: float, views: Views) -> Known:
    """Of the sightings that a frame knew of."""
    last = sightings.groupby("target").last().reindex(range(targets))
    xy_m, capture_s = last[["x_m", "y_m"]].to_numpy(), last["capture_s"].fillna(-np.inf).to_numpy()
    return Known(xy_m, age_ms(now_s, capture_s), views.sees(xy_m))


def _sampled(piece: Piece) -> Piece:
    """With regular rows between its corners."""
    first, last = piece.time_s[[0, -1]] * ROWS_PER_S
    regular_s = np.arange(np.floor(first + 1e-6) + 1, np.ceil(last - 1e-6)) / ROWS_PER_S
    time_s = np.union1d(piece.time_s, regular_s)
    return Piece(piece.target, time_s, piece.at(time_s))
