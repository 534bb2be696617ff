"""A study's folder. Each finished result is kept under its fingerprint; a failed one is not.

runs/<scheduler>-seed<N>-<key>/   a run folder for each full-stack run
drops/<key>.jsonl                 a line for each snapshot drop
"""

import contextlib
import json
import re
from collections.abc import Iterator
from pathlib import Path

from csrap_sched.errors import InputError
from csrap_sched.results.folder import (
    STUDY,
    SUMMARY,
    disk_errors,
    locked,
    read_json,
    to_json,
    write_whole,
)
from csrap_sched.scenario.loading import check_version
from csrap_sched.scenario.settings import FORMAT_VERSION
from csrap_sched.study.batches import Batch, Row

RESULTS = "results.csv"
TABLE = "table.csv"
CAPACITY = "capacity.csv"
CAPACITY_BY_SEED = "capacity_by_seed.csv"


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @contextlib.contextmanager
    def claimed(self) -> Iterator[None]:
        with disk_errors(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
            with locked(self.folder):
                if (self.folder / STUDY).exists():
                    check_version(
                        read_json(self.folder / STUDY)["format_version"], str(self.folder)
                    )
                elif any(not path.name.endswith(".draft") for path in self.folder.iterdir()):
                    raise InputError(
                        f"{self.folder}: this is neither empty nor a study. Choose another."
                    )
                else:
                    write_whole(self.folder / STUDY, to_json({"format_version": FORMAT_VERSION}))
                yield

    def forget_tables(self) -> None:
        """Until they are written anew, the old ones would pass for this study's."""
        for name in (RESULTS, TABLE, CAPACITY, CAPACITY_BY_SEED, "report.html"):
            (self.folder / name).unlink(missing_ok=True)

    def run_folder(self, batch: Batch, seed: int) -> Path:
        name = re.sub(r"[^A-Za-z0-9]+", "-", batch.packed.label.rpartition(".py:")[2])
        return self.folder / "runs" / f"{name[:40].strip('-')}-seed{seed}-{batch.key}"

    def finished(self, batch: Batch) -> dict[int, Row]:
        """Those of the batch's seeds that have a result."""
        if batch.has_folder:
            folders = {seed: self.run_folder(batch, seed) for seed in batch.seeds}
            return {
                seed: read_json(folder / SUMMARY) | {"folder": f"runs/{folder.name}"}
                for seed, folder in folders.items()
                if (folder / SUMMARY).exists()
            }
        rows = {}
        with contextlib.suppress(FileNotFoundError):
            for line in self._drops_file(batch).read_bytes().splitlines():
                with contextlib.suppress(ValueError):  # the line at which a sweep was killed
                    row = json.loads(line)
                    rows[row["seed"]] = row
        return {seed: rows[seed] for seed in batch.seeds if seed in rows}

    def add_drops(self, batch: Batch, rows: list[Row]) -> None:
        path = self._drops_file(batch)
        path.parent.mkdir(exist_ok=True)
        lines = "".join(to_json(row, indent=None) for row in rows if "error" not in row)
        with path.open("a", encoding="utf-8") as file:
            file.write(f"\n{lines}")  # on a new line, whatever state the last one was left in

    def _drops_file(self, batch: Batch) -> Path:
        return self.folder / "drops" / f"{batch.key}.jsonl"
