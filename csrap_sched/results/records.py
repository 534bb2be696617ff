"""The columns of the large tables, from the bridge's records and the scheduler's frames."""

import numpy as np

from csrap_sched.lte.tables import SLOTS
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.reports import age_ms
from csrap_sched.support.arrays import Array
from csrap_sched.support.parquet import Columns, labels

# engines/ns3/layout.py checks these against the bridge's.
EMPTY, OK, RETRIED, LOST = range(4)
UNCHANGED, MOVED, SHORTENED = range(3)
OUTCOMES = ("empty", "ok", "retried", "lost")
CHANGES = ("none", "moved", "shortened")


def grant_columns(sent: Array, zero_tti: int) -> Columns:
    extra = {"change": labels(sent["change"], CHANGES), "rnti": sent["rnti"], "cell": sent["cell"]}
    return {**_run_columns(sent, zero_tti), **extra}


def block_columns(sent: Array, zero_tti: int) -> Columns:
    used = sent[sent["outcome"] != EMPTY]
    return {
        **_run_columns(used, zero_tti),
        "outcome": labels(used["outcome"], OUTCOMES),
        "decoded_bytes": used["payload"],
        "predicted_sinr_db": used["predicted"],
        "sinr_db": used["measured"],
        "cell": used["cell"],
        "power_dbm": used["power"],
    }


def reception_columns(rows: Array, zero_tti: int) -> Columns:
    extra = {name: rows[name] for name in ("rnti", "mcs", "rv", "ndi", "correct")}
    return {**_when(rows, zero_tti), **extra, "block_bytes": rows["bytes"], "cell": rows["cell"]}


def _when(records: Array, zero_tti: int) -> Columns:
    frame, slot = np.divmod(records["tti"] - zero_tti, SLOTS)
    return {"frame": frame, "slot": slot, "camera": records["ue"]}


def _run_columns(sent: Array, zero_tti: int) -> Columns:
    run = {name: sent[name] for name in ("start", "length", "mcs")}
    return {
        **_when(sent, zero_tti),
        **run,
        "block_bytes": sent["bytes"],
        "attempt": sent["attempt"],
    }


def sinr_columns(frames: list[Frame], selected: Array, was_selected: Array) -> Columns:
    """A row per frame and UE: all that the scheduler was told."""
    ues = selected.shape[1]

    def measured(name: str) -> Array:
        return np.concatenate([getattr(frame._measured, name) for frame in frames])

    now = np.repeat([frame._now_ms for frame in frames], ues)
    return {
        "frame": np.repeat([frame.index for frame in frames], ues).astype(np.int32),
        "camera": np.tile(np.arange(ues, dtype=np.int32), len(frames)),
        "selected": selected.ravel(),
        "was_selected": was_selected.ravel(),
        "age_ms": age_ms(measured("sounded_ms"), now),
        "offset_db": np.concatenate([frame._reports.offset_db for frame in frames]),
        **{name: measured(name) for name in ("buffer_bytes", "acks", "nacks")},
        "video_age_ms": age_ms(measured("good_video_ms"), now),
        **_by_rb(measured("sinr_db")),
        "power_offset_db": np.concatenate([p.offsets_db for f in frames if (p := f._state.powers)]),
        **_video_columns(frames),
        "lost_blocks": measured("lost_blocks"),
    }


def _video_columns(frames: list[Frame]) -> Columns:
    phones = np.full(frames[0].phones, np.nan)
    columns = {
        "rate_kbps": np.concatenate([part for f in frames for part in (f.rates_kbps, phones)]),
        "demand_bits": np.concatenate([frame._links.demand_bits for frame in frames]),
    }
    reported = [f._measured.video_psnr_db for f in frames if f._measured.video_psnr_db is not None]
    return columns | ({"video_psnr_db": np.concatenate(reported)} if reported else {})


def interference_columns(frames: list[Frame]) -> Columns:
    """A row per frame and cell: what it had lately measured."""
    cells = frames[0].cells
    return {
        "frame": np.repeat([frame.index for frame in frames], cells).astype(np.int32),
        "cell": np.tile(np.arange(cells, dtype=np.int32), len(frames)),
        **_by_rb(np.concatenate([frame.interference_db for frame in frames])),
    }


def _by_rb(values: Array) -> Columns:
    return {f"rb{rb}": column for rb, column in enumerate(np.ascontiguousarray(values.T))}
