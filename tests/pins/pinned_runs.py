"""Short seeded runs whose every table is pinned. `make pins` renews the pins.

Renew one only to correct a wrong result, and give the reason in the commit.
"""

import hashlib
import json
import math
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd

from csrap_sched import Plan, load_scenario, simulate, start
from csrap_sched.schedulers import Steady
from csrap_sched.toolkit import Queues, Turns

FOLDER = Path(__file__).parent
# What a clock, a version or a wording decides.
UNPINNED = ("wall_", "scheduler_p", "scheduler_ms", "code_digest", "input_", "codec")
ROUNDING = 1e-6  # of a column's norm: ten times that of single precision

SHORT = {"duration_s": 0.6, "warmup_s": 0.4, "video.deadline_ms": 200}
CELL = SHORT | {"site.cameras": 12, "site.targets": 10, "site.size_m": 900, "radio.rbs": 15}
CELL |= {"site.view_distance_m": 200}
CELLS = SHORT | {"site.cameras": 24, "site.targets": 20, "radio.rbs": 15}
LIGHT = CELLS | {"video.rate_kbps": 96}
SUBFRAMES = {"radio.adaptation": "per-subframe", "radio.srs_per_subframe": 4}
SCENE = {"video.scene": "synthetic", "video.scene_width": 128, "video.scene_length_s": 2}
SCENE |= {"video.rate_kbps": 64, "video.rungs_kbps": [32, 64, 128], "video.gop": 6}


class HalfBands:
    """Even UEs have the lower half of the band, and odd ones the upper. They swap at 0.2 s."""

    def __init__(self):
        self.turns = Turns()

    def __call__(self, frame):
        ues = np.arange(frame.cameras + frame.phones)
        mask = (ues[:, None] + (frame.index >= 20)) % 2 == (np.arange(frame.rbs) >= frame.rbs // 2)
        grants = self.turns.serve(Queues(frame, range(frame.cameras), allowed_rbs=mask))
        return Plan(grants, range(frame.cameras), allowed_rbs=mask, notes={"grants": len(grants)})


def stepped(scenario, scheduler, seed):
    with start(scenario, seed) as simulation:
        for frame in simulation:
            plan = scheduler(frame)
            plan.restarts += [0] * (frame.index == 10)
            simulation.answer(plan)
    return simulation.run


RUNS = {
    "snapshot": ("authors", {"phones.count": 3}, "m-mramc"),
    "snapshot-cells": ("macro-3", {"engine": "snapshot"}, "mramc-plus"),
    "one-cell": ("paper", CELL | {"phones.count": 2, "video.grace_ms": 30}, "mramc"),
    "stock": ("urban", LIGHT | {"ns3.lean": False, "receiver.antennas": 1}, "lena-pf"),
    "masks": ("urban", LIGHT | {"phones.count": 3, "radio.adaptation": "last-block"}, HalfBands),
    "powers": ("macro-3", CELLS | {"receiver.combining": "irc"}, "coordinated"),
    "overload": ("urban", CELLS | {"video.rate_kbps": 1200, "warmup_s": 1}, "coordinated"),
    "subframes": ("macro-3", CELLS | SUBFRAMES | {"channel.doppler_hz": 15}, "steady"),
    "rates": ("macro-3", CELLS | {"video.control_delay_ms": 35, "video.gop": 4}, "adaptive"),
    "scene": ("paper", CELL | SCENE | {"site.size_m": 2500}, "adaptive"),
    "motion": ("streets", CELLS | {"site.size_m": 200, "video.rate_kbps": 400}, "tracker"),
    "failure": ("paper", CELL | {"failures": [{"camera": "c1", "at_s": 0.1}]}, "steady"),
    "stepped": ("macro-3", CELLS | {"phones.count": 1, "video.control_delay_ms": 0}, None),
}


def run_of(name):
    base, changes, scheduler = RUNS[name]
    scenario = load_scenario(base, changes)
    return simulate(scenario, scheduler, 1) if scheduler else stepped(scenario, Steady(), 1)


def needs(name):
    """The versions without which a pin cannot hold. PyAV brings its own x264."""
    return {"av": version("av")} if "video.scene" in RUNS[name][1] else {}


def digests(run):
    """By table and column."""
    tables = {path.stem: pd.read_parquet(path) for path in sorted(run.folder.glob("*.parquet"))}
    tables["summary"] = pd.DataFrame([run.summary])
    return {
        name: {
            column: _digest(table[column])
            for column in table
            if not (column.startswith(UNPINNED) or column.endswith("_version"))
        }
        for name, table in tables.items()
    }


def _digest(column):
    """A hash of all that is exact. Fractions add their norm, and a sum that weighs each row anew."""
    if column.dtype.kind != "f":
        return [_hash(column.astype(object).where(column.notna(), None).tolist())]
    values = column.to_numpy(float)
    finite = np.nan_to_num(values, posinf=0, neginf=0)
    weights = 1 + np.arange(len(values)) * (math.sqrt(5) - 1) / 2 % 1
    weights[1::2] *= -1  # so that the sum stays on the scale of the norm
    sums = math.hypot(*finite), math.fsum(finite * weights)
    return [_hash((values - finite).tolist()), *(float(f"{each:.9g}") for each in sums)]


def _hash(values):
    return hashlib.sha256(repr(values).encode()).hexdigest()[:8]


def moved(pinned, found):
    """The columns that differ or are gone, as table.column. New ones are no break."""

    def agree(old, new):
        return old[:1] == new[:1] and all(
            abs(one - other) <= ROUNDING * old[1]
            for one, other in zip(old[1:], new[1:], strict=True)
        )

    return [
        f"{table}.{column}"
        for table, columns in pinned.items()
        for column, digest in columns.items()
        if not agree(digest, found.get(table, {}).get(column, []))
    ]


def pin_of(name):
    pin = json.loads((FOLDER / f"{name}.json").read_text())
    return pin.pop("needs"), pin


if __name__ == "__main__":
    for name in RUNS:
        pin = {"needs": needs(name), **digests(run_of(name))}
        lines = (f'"{key}":{json.dumps(part, separators=",:")}' for key, part in pin.items())
        (FOLDER / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
