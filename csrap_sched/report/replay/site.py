"""What stays the same throughout a replay."""

from typing import Any

import numpy as np
import pandas as pd

from csrap_sched.metrics.causes import CAUSES
from csrap_sched.results.run import Run
from csrap_sched.results.verdict import MEANINGS

UNKNOWN = "unknown"


def site_of(run: Run) -> dict[str, Any]:
    cameras, walls = run.cameras, []
    if run._has("buildings"):
        corners, ring = _places(run.buildings), run.buildings["ring"].to_numpy()
        walls = [
            each.ravel().tolist() for each in np.split(corners, np.diff(ring).nonzero()[0] + 1)
        ]
    lenses = zip(cameras["heading_deg"], cameras["more_headings_deg"], strict=True)
    return {
        "cameras": cameras["id"].tolist(),
        "phones": run.phones["id"].tolist(),
        "targets": run.targets["id"].tolist(),
        "cameraPlaces": _places(cameras).tolist(),
        "targetPlaces": _places(run.targets).tolist(),
        "headings": [[first, *map(float, others.split())] for first, others in lenses],
        "fovs": cameras["fov_deg"].tolist(),
        "reaches": cameras["view_distance_m"].tolist(),
        "cellOf": cameras["cell"].tolist() if "cell" in cameras else [0] * len(cameras),
        "masts": _places(run.cells).tolist() if run._has("cells") else [[0, 0]],
        "walls": walls,
        "rbs": run.scenario.radio.rbs,
        "endMs": 10 * len(run.frames),
        "deadlineMs": run.scenario.video.deadline_ms,
        "causes": [*CAUSES, UNKNOWN],
        "meanings": [*(MEANINGS[cause] for cause in CAUSES), "this run kept no causes"],
    }


def _places(table: pd.DataFrame) -> np.ndarray:
    return table[["x_m", "y_m"]].to_numpy().round(2)
