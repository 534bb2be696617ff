"""What makes a register's cells unlike the one carrier that is simulated."""

import numpy as np

from csrap_sched.readers.records import some
from csrap_sched.readers.site.carriers import carrier_columns
from csrap_sched.readers.site.places import Places
from csrap_sched.readers.site.tags import picking
from csrap_sched.scenario.settings import Scenario
from csrap_sched.world.radio.masts import Masts

SAME_WAY_DEG = 30  # the sectors of one carrier lie 60° apart or more
SAME_ROOF_M = 20


def about(
    scenario: Scenario, file: Places, cells: Masts, live: list[list[int]], others: list[list[int]]
) -> tuple[list[str], list[str]]:
    """Remarks and warnings. The masts are given as the lists of their rows."""
    in_window = _carriers(file, live)
    outside = None if in_window else _carriers(file, live + others)
    remarks = [f"with the background, {outside}"] if outside else []
    warnings = []
    if in_window:
        warnings.append(
            f"all its cells share one carrier here, and disturb each other, but {in_window}."
        )
    if pairs := _same_way(cells):
        first, second = (f"{str(cells.name[c])!r} at {_aim(cells, c)}" for c in pairs[0])
        warnings.append(
            f"{len(pairs)} pairs of sectors stand together and face nearly the same way, such as "
            f"{first} and {second}. They are likely on different carriers, but share one here. "
            "Pick one carrier's rows with site.mast_tags, as in 'column=value&other=value'."
        )
    return remarks, warnings + _missing_columns(scenario, file)


def _carriers(file: Places, masts: list[list[int]]) -> str | None:
    if not (columns := carrier_columns(file.rows(row for rows in masts for row in rows))):
        return None
    listed = " and ".join(f"{header!r} ({some(values)})" for header, values in columns.items())
    one = {header: values[0] for header, values in columns.items()}
    remedy = picking("site.mast_tags", file.records.tags, one)
    return f"the rows differ in {listed}. Pick one carrier, as with {remedy}"


def _same_way(cells: Masts) -> list[list[int]]:
    apart_m = np.linalg.norm(cells.xy_m[:, None] - cells.xy_m, axis=2)
    turn = np.abs((cells.bearing_deg[:, None] - cells.bearing_deg + 180) % 360 - 180)
    return np.argwhere(np.triu((apart_m <= SAME_ROOF_M) & ~(turn >= SAME_WAY_DEG), 1)).tolist()


def _aim(cells: Masts, cell: int) -> str:
    return "all round" if np.isnan(bearing := cells.bearing_deg[cell]) else f"{bearing:g}°"


def _missing_columns(scenario: Scenario, file: Places) -> list[str]:
    warnings, columns = [], scenario.site.mast_columns
    is_open = "heading" not in file.fields and columns.heading is None and not file.records.is_osm
    if is_open and (likely := file.lookalikes("heading")):
        warnings.append(
            "no column of bearings was found, so its masts get the default sectors. "
            f"If {likely[0]!r} or another is one, name it with site.mast_columns.heading; "
            "if not, set that to false."
        )
    if "mechanical_tilt" in file.fields and "tilt" not in file.fields and columns.tilt is None:
        likely = [*file.lookalikes("tilt"), file.fields["mechanical_tilt"]]
        warnings.append(
            f"only a mechanical tilt was found, so {scenario.network.tilt_deg:g}° is added as the "
            "electrical one (network.tilt_deg). Name the column of the electrical or the whole "
            f"tilt with site.mast_columns.tilt, such as {likely[0]!r}."
        )
    return warnings
