"""The blind spells of a replay, each with one cause."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from csrap_sched.metrics.causes import CAUSES, NONE
from csrap_sched.results.run import Run
from csrap_sched.support.arrays import Array

MOST_SPELLS, MOST_TARGETS = 60_000, 1000


def spells_of(run: Run) -> pd.DataFrame:
    """As the table `blind_causes`, with numbers for its words."""
    if run._has("blind_causes"):
        table = run.blind_causes
        return table.assign(
            cause=pd.Categorical(table["cause"], CAUSES).codes,
            fault_type=table["fault_type"].astype(str).map("IPB".find),
        )
    names = "target", "start_s", "end_s"
    table = run.blind_spells if run._has("blind_spells") else pd.DataFrame(dict.fromkeys(names, ()))
    is_seen = table["target"].isin(run.coverage["target"])
    unknown = {"camera": NONE, "fault_capture_s": np.nan, "fault_type": 0, "fault_late_ms": np.nan}
    return table.assign(cause=is_seen * len(CAUSES), **unknown)


def longest(spells: pd.DataFrame) -> pd.DataFrame:
    """Those for the timeline, the longest first. It leaves out the targets in no view."""
    spells = spells.assign(seconds=spells["end_s"] - spells["start_s"])[spells["cause"] > 0]
    worst = spells.groupby("target")["seconds"].sum().nlargest(MOST_TARGETS).index
    spells = spells[spells["target"].isin(worst)]
    return spells.sort_values("seconds", ascending=False, kind="stable")[:MOST_SPELLS]


def notes(run: Run, every: pd.DataFrame, shown: pd.DataFrame) -> Iterator[str]:
    if len(shown) < (count := int((every["cause"] > 0).sum())):
        yield (
            f"The timeline has the {len(shown):,} longest of {count:,} spells, of "
            f"{shown['target'].nunique():,} targets. The table blind_causes has them all."
        )
    if run._has("blind_spells") and not run._has("blind_causes"):
        yield "This run comes from a release that kept no causes. Run it again to see them."


def spell_columns(spells: pd.DataFrame) -> dict[str, Array]:
    spells = spells.sort_values(["target", "start_s"])
    return {
        **{name: spells[name].to_numpy(np.int32) for name in ("target", "camera")},
        "cause": spells["cause"].to_numpy(np.uint8),
        "startMs": whole_ms(spells["start_s"]),
        "endMs": whole_ms(spells["end_s"]),
        "faultMs": (1000 * spells["fault_capture_s"]).round().to_numpy(np.float32),
        "faultType": spells["fault_type"].to_numpy(np.uint8),
        "lateMs": spells["fault_late_ms"].to_numpy(np.float32),
    }


def sight_columns(run: Run) -> dict[str, Array]:
    """When each camera sees each target."""
    sight = sight_of(run)
    columns = {name: sight[name].to_numpy(np.int32) for name in ("camera", "target")}
    return columns | {"startMs": whole_ms(sight["start_s"]), "endMs": whole_ms(sight["end_s"])}


def sight_of(run: Run) -> pd.DataFrame:
    always = {"start_s": 0.0, "end_s": len(run.frames) / 100}
    return run.coverage if "start_s" in run.coverage else run.coverage.assign(**always)


def whole_ms(seconds: "pd.Series[float]") -> Array:
    return np.rint(1000 * seconds.to_numpy(float)).astype(np.int32)
