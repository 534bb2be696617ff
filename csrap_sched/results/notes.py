"""A scheduler's notes: a row per frame, and the means of those that are numbers."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.scheduling.notes import Notes
from csrap_sched.support.parquet import text, write_table


class NoteBook:
    def __init__(self) -> None:
        self._frames: dict[int, Notes] = {}

    def add(self, frame: int, notes: Notes) -> None:
        if notes:
            self._frames[frame] = notes

    def means(self) -> dict[str, float]:
        """Under their keys in a summary."""
        finite = {
            name: [v for v in values if isinstance(v, float) and math.isfinite(v)]
            for name, values in self._columns().items()
        }
        return {f"note_{name}": float(np.mean(values)) for name, values in finite.items() if values}

    def write(self, folder: Path) -> None:
        columns: dict[str, Any] = {"frame": np.array(list(self._frames), np.int32)}
        for name, values in self._columns().items():
            while name in columns:
                name = f"note_{name}"
            if any(isinstance(value, str) for value in values):
                columns[name] = text([None if value is None else str(value) for value in values])
            else:
                columns[name] = np.array(values, float)
        if self._frames:
            write_table(folder, "notes", columns)

    def _columns(self) -> dict[str, list[float | str | None]]:
        names = dict.fromkeys(name for notes in self._frames.values() for name in notes)
        return {name: [notes.get(name) for notes in self._frames.values()] for name in names}
