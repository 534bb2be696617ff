"""What the server showed, as a wall of tiles: a video, or a still of the worst moment."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes

from csrap_sched.errors import InputError, spelt, suggestion
from csrap_sched.pictures.client import call
from csrap_sched.pictures.panel import FROZEN, LIVE, OFF, TILE, Panel
from csrap_sched.report.style import axes, readable
from csrap_sched.results.folder import disk_errors
from csrap_sched.results.run import Run
from csrap_sched.results.streams import encodes_of
from csrap_sched.support.arrays import Array

MOST_TILES = 100  # of one run
FONT = "DejaVu Sans"  # comes with matplotlib
STILLS, STILL_SIZE = 9, (960, 720)


def write_wall(
    runs: Run | Sequence[Run],
    path: str | PathLike[str],
    by: str = "target",
    only: str | Iterable[str] | None = None,
    overwrite: bool = False,
) -> Path:
    """An MP4 with a tile per target or camera, or per id in `only`. Two runs stand side by side."""
    runs, path = [runs] if isinstance(runs, Run) else list(runs), Path(path)
    if len(runs) not in (1, 2):
        raise InputError(f"A wall shows one run or two, not {len(runs)}.")
    if by not in ("target", "camera"):
        raise InputError(f"A tile stands for a 'target' or a 'camera', not {by!r}.")
    if path.suffix.lower() != ".mp4":
        raise InputError(f"{path}: the wall is an MP4 file, so end its name in .mp4.")
    if path.exists() and not overwrite:
        remedy = spelt("overwrite=True", "--overwrite")
        raise InputError(f"{path} exists. Choose another name, or {remedy}.")
    fps = max(run.scenes["fps"].max() for run in runs)
    times_s = np.arange(0, min(run.summary["duration_s"] for run in runs) - 1e-9, 1 / fps)
    panels = [
        _panel(run, by, *pick, times_s)
        for run, pick in zip(runs, _pick(runs, by, only), strict=True)
    ]
    draft = path.with_name(f".{path.name}.draft")
    with disk_errors(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
        try:
            call("Drawing the wall", None, "wall.video", panels, fps, str(draft.absolute()))
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    return path


def plot_worst_moment(run: Run, ax: Axes | None = None) -> Axes:
    """The targets with the largest errors, when the mean error of all was at its peak."""
    screens = run.screens.assign(error=10 ** (run.screens["psnr_db"] / -10))
    if screens.empty:
        raise InputError(f"{run.folder}: no target is in view, so the server showed nothing.")
    changes = pd.concat(
        [screens.set_index("start_s")["error"], -screens.set_index("end_s")["error"]]
    )
    time_s = changes.groupby(level=0).sum().cumsum().iloc[:-1].idxmax()
    then = screens[(screens["start_s"] <= time_s) & (time_s < screens["end_s"])]
    worst = then.nlargest(STILLS, "error")["target"].tolist()
    panel = _panel(run, "target", worst, f"the worst {len(worst)} targets", np.array([time_s]))
    ax = axes(ax)
    ax.imshow(call("Drawing the worst moment", None, "wall.still", panel, STILL_SIZE))
    ax.set_axis_off()
    return ax


def _pick(
    runs: list[Run], by: str, only: str | Iterable[str] | None
) -> list[tuple[list[int], str]]:
    """For each run: its tiles' numbers, and how they were chosen. Both get the same ids."""
    tables = [getattr(run, f"{by}s").set_index("id") for run in runs]
    worst = pd.concat([table["psnr_db"].dropna() for table in tables]).sort_values(kind="stable")
    ids, remark = list(dict.fromkeys(worst.index)), ""
    if only is not None:
        ids = _named(only, by, [name for table in tables for name in table.index], set(ids))
    if len(ids) > MOST_TILES:
        ids, remark = ids[:MOST_TILES], f"the worst {MOST_TILES} of {len(ids)} {by}s"
    picks = []
    for run, table in zip(runs, tables, strict=True):
        is_shown = table.index.isin(ids) & (table["psnr_db"].notna() | (by == "camera"))
        if not is_shown.any():
            raise InputError(f"{run.folder}: there is no {by} with anything to show.")
        picks.append((table[by][is_shown].tolist(), remark))
    return picks


def _named(only: str | Iterable[str], by: str, known: list[str], shown: set[str]) -> list[str]:
    if isinstance(only, str):
        only = [only] if only in known else map(str.strip, only.split(","))
    ids = list(dict.fromkeys(only))
    for name in ids:
        if name not in known:
            raise InputError(f"There is no {by} {name!r}.{suggestion(str(name), known)}")
        if by == "target" and name not in shown:
            raise InputError(f"No camera sees the target {name!r}.")
    if len(ids) > MOST_TILES:
        raise InputError(f"{len(ids)} tiles are over the limit of {MOST_TILES}.")
    return ids


def _panel(run: Run, by: str, numbers: list[int], remark: str, times_s: Array) -> Panel:
    encodes, summary = encodes_of(run), run.summary
    tiles = [(_of_target if by == "target" else _of_camera)(run, n, times_s) for n in numbers]
    words = [summary["scheduler"], f"seed {summary['seed']}", remark]
    words[2:2] = dict.fromkeys(encode.scene.label for encode in encodes)
    labels = [readable(name, [FONT]) for name in getattr(run, f"{by}s")["id"].loc[numbers]]
    font = font_manager.findfont(FONT)
    title = readable(" · ".join(filter(None, words)), [FONT])
    return Panel(title, encodes, labels, times_s, np.column_stack(tiles), str(font))


def _of_target(run: Run, target: int, times_s: Array) -> Array:
    spells = run.screens[run.screens["target"] == target]
    froze_s = spells["end_s"].where(~spells["frozen"]).ffill().fillna(0)
    now = spells.assign(froze_s=froze_s).iloc[spells["start_s"].searchsorted(times_s, "right") - 1]
    shown = now[["camera", "number"]].merge(run.pictures, "left", ["camera", "number"])
    tiles = _tiles(run, shown, now["camera"].to_numpy())
    tiles["state"], tiles["psnr_db"] = np.where(now["frozen"], FROZEN, LIVE), now["psnr_db"]
    tiles["stale_s"] = times_s - now["froze_s"]
    return tiles


def _of_camera(run: Run, camera: int, times_s: Array) -> Array:
    own, moments = (
        run.pictures[run.pictures["camera"] == camera],
        pd.DataFrame({"capture_s": times_s}),
    )
    now, shown = (pd.merge_asof(moments, rows, "capture_s") for rows in (own, own[own["good"]]))
    tiles = _tiles(run, shown, np.full(len(times_s), camera))
    tiles["state"] = np.select(
        [shown["until_s"] > times_s, now["until_s"] > times_s], [LIVE, FROZEN], OFF
    )
    tiles["psnr_db"], tiles["stale_s"] = now["psnr_db"], times_s - shown["until_s"]
    return tiles


def _tiles(run: Run, shown: pd.DataFrame, cameras: Array) -> Array:
    """`shown` has a row of `pictures` for each moment, or NaN."""
    shown = shown[["rate_kbps", "picture", "depth"]].fillna(0)
    tiles = np.zeros(len(shown), TILE)
    tiles["scene"], tiles["rate_kbps"] = (
        run.cameras["scene"].to_numpy()[cameras],
        shown["rate_kbps"],
    )
    tiles["first"], tiles["depth"] = shown["picture"] - shown["depth"], shown["depth"]
    return tiles
