"""The replay in a run's page. Python works out what is shown, and the scripts only draw it."""

import base64
import gzip
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.report.replay import moments, spells
from csrap_sched.report.replay.site import site_of
from csrap_sched.results.run import Run
from csrap_sched.support.arrays import Array

_SCRIPTS = "drawing", "map", "grid", "timeline", "spell", "camera", "player"


def script() -> str:
    files = (Path(__file__).with_name(f"{name}.js") for name in _SCRIPTS)
    return "\n".join(['"use strict";', *(file.read_text(encoding="utf-8") for file in files)])


def replay_of(run: Run) -> dict[str, Any]:
    every = spells.spells_of(run)
    shown = spells.longest(every)
    frames = moments.kept_frames(run, shown)
    tables = {
        "spells": spells.spell_columns(shown),
        "sight": spells.sight_columns(run),
        "moments": moments.moment_columns(run, frames, every),
        "grants": moments.grant_columns(run, frames),
        "video": moments.video_columns(run, frames, shown),
    }
    packed = {name: {k: _packed(v) for k, v in t.items()} for name, t in tables.items()}
    return {
        "data": {"site": site_of(run), "tables": packed},
        "has_time": run.scenario._has_packets,
        "notes": [*moments.notes(run, frames), *spells.notes(run, every, shown)],
    }


def _packed(values: Array) -> list[str]:
    """Its type, and its bytes in gzip and base64."""
    plain = np.ascontiguousarray(values, values.dtype.newbyteorder("<"))
    return [plain.dtype.name, base64.b64encode(gzip.compress(plain.tobytes(), 4, mtime=0)).decode()]
