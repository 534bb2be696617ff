"""One solved frame, as a picture for people and as JSON for programs."""

import itertools
import string
from typing import Any

import numpy as np

from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.solution import Solution
from csrap_sched.support.terminal_text import aligned


def solution_json(solution: Solution) -> dict[str, Any]:
    ids, cell_of = solution.frame._setup.ue_ids, solution.frame._state.cell_list

    def listed(grants: list[Grant], key: str) -> list[dict[str, Any]]:
        return [
            {key: ids[g.camera], "slot": g.slot, "start": g.start, "length": g.length}
            | ({"cell": cell_of[g.camera]} if solution.frame.cells > 1 else {})
            for g in grants
        ]

    values = {
        "rbs": solution.rbs,
        "covered": solution.covered,
        "uncovered": solution.uncovered,
        "solve_ms": round(solution.solve_ms, 3),
        "grants": listed(solution.grants, "camera"),
        "views": dict(zip(solution.frame.target_ids, solution.views, strict=True)),
    }
    if solution.frame.phones:
        values["traffic_grants"] = listed(solution.traffic_grants, "id")
    notes = {str(name): _plain(note) for name, note in solution.notes.items()}
    return values | {name: note for name, note in notes.items() if name not in values}


def _plain(note: Any) -> Any:
    note = note.item() if isinstance(note, np.generic) else note
    return note if isinstance(note, bool | int | float | str | None) else repr(note)


def solution_text(solution: Solution, title: str) -> str:
    frame = solution.frame
    grants = solution.grants + solution.traffic_grants
    ues = dict.fromkeys(grant.camera for grant in grants)
    letters = dict(zip(ues, itertools.cycle(string.ascii_uppercase + string.ascii_lowercase)))
    grids = [[["."] * frame.rbs for _ in range(frame.slots)] for _ in range(frame.cells)]
    legend = [("", "id", "slot", "RBs", "sees")]
    for ue, slot, start, length, _ in grants:
        grids[frame._state.cell_list[ue]][slot][start : start + length] = letters[ue] * length
        sees = "(other traffic)"
        if ue < frame.cameras:
            sees = " ".join(frame.target_ids[t] for t in np.flatnonzero(frame.covers[ue]))
        name = frame._setup.ue_ids[ue]
        legend.append((letters[ue], name, str(slot), f"{start}-{start + length - 1}", sees))
    ruler = "".join(f"{rb:<10}" for rb in range(0, frame.rbs, 10)).rstrip()
    lines = [
        f"{title}: {solution.rbs} RBs cover {solution.covered} of {frame.targets} targets "
        f"({solution.solve_ms:.2f} ms)",
        *(f"{name}: {note}" for name, note in solution.notes.items()),
    ]
    for cell, rows in enumerate(grids):
        lines += ["", f"{f'cell {cell}' if frame.cells > 1 else 'RB':<9}{ruler}"]
        lines += [f"slot {slot:<4}{''.join(row)}" for slot, row in enumerate(rows)]
    lines += ["", aligned(legend, left=5)]
    if solution.uncovered:
        lines.append(f"Uncovered: {' '.join(solution.uncovered)}")
    return "\n".join(lines)
