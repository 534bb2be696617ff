"""csrap solve"""

import contextlib
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from csrap_sched.cli import options
from csrap_sched.errors import InputError


def solve(
    files: Annotated[
        list[Path], Argument(metavar="INSTANCE...", help="Instance files, or run folders.")
    ],
    scheduler: options.SchedulerName = "mramc",
    param: options.Params = None,
    frame: Annotated[
        int | None, Option(metavar="N", help="Which frame of a run folder to solve. [default: 0]")
    ] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Of files that do not say theirs, such as cp1252.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Schedule single frames, without ns-3."""
    from csrap_sched import solving
    from csrap_sched.readers.instance import load_instance
    from csrap_sched.report.frame_text import solution_json, solution_text
    from csrap_sched.results.folder import to_json
    from csrap_sched.results.run import load_run
    from csrap_sched.running.spec import resolve

    if frame is not None and not any(file.is_dir() for file in files):
        raise InputError("--frame picks a frame of a run folder, but no folder was given.")
    frames = [
        load_run(f).frame(frame or 0) if f.is_dir() else load_instance(f, encoding) for f in files
    ]
    with contextlib.redirect_stdout(sys.stderr):  # a scheduler's prints are no results
        spec = resolve(scheduler, options.parse_params(param))
    for file, problem in zip(files, frames, strict=True):
        with contextlib.redirect_stdout(sys.stderr):
            solution = solving.solve(problem, spec)
        if as_json:
            print(to_json(solution_json(solution), indent=None), end="")
        else:
            print(solution_text(solution, f"{spec.label} on {file}"), end="\n\n")
