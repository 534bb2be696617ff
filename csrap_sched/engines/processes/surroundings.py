"""Where the caller stands, so that a scheduler finds there what it would find in the caller."""

import bdb
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn, Self

from csrap_sched.errors import SchedulerError, spelt


@dataclass(frozen=True)
class Surroundings:
    folder: Path
    path: list[str]
    arguments: list[str]
    environment: dict[str, str]
    in_process: str  # how this user asks for that

    @classmethod
    def here(cls) -> Self:
        in_process = spelt("simulate(..., in_process=True)", "`csrap run --in-process`")
        return cls(Path.cwd(), sys.path, sys.argv, dict(os.environ), in_process)

    def enter(self) -> None:
        os.chdir(self.folder)
        sys.path[:], sys.argv[:] = self.path, self.arguments
        for name in os.environ.keys() - self.environment.keys() - {"OPENBLAS_NUM_THREADS"}:
            del os.environ[name]
        os.environ.update(self.environment)
        # `breakpoint()`, pdb and ipdb all come through here.
        bdb.Bdb.set_trace = self._no_debugger  # type: ignore[method-assign]

    def _no_debugger(self, *arguments: Any, **options: Any) -> NoReturn:
        raise SchedulerError(
            "A debugger cannot start here, in a run's own process without a terminal. "
            f"Use {self.in_process}."
        )
