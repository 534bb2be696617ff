"""The `csrap` command. Each command imports what it needs when it runs, so help is instant."""

import io
import os
import signal
import sys
from types import FrameType

import typer

from csrap_sched.cli import about, outputs, run, site, solve, studies
from csrap_sched.errors import CsrapError, InputError, use_command_line_names

app = typer.Typer(
    help="Study LTE uplink schedulers for surveillance cameras inside ns-3's LENA stack.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.callback()(about.version)
app.command("run")(run.run)
app.command("solve")(solve.solve)
app.command("compare")(studies.compare)
app.command("sweep")(studies.sweep)
app.command("capacity")(studies.capacity)
app.command("site")(site.site)
app.command("report")(outputs.report)
app.command("export")(outputs.export)
app.command("wall")(outputs.wall)
app.command("list")(about.list_built_ins)
app.command("doctor")(about.doctor)


def _terminate(number: int, frame: FrameType | None) -> None:
    sys.exit(128 + number)  # unwinds, so that workers and unfinished folders are cleaned up


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our arrays are small
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    use_command_line_names()
    signal.signal(signal.SIGTERM, _terminate)
    try:
        app(prog_name="csrap")
    except CsrapError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except SystemExit as end:
        if end.code == 128 + signal.SIGINT:
            print("Interrupted.", file=sys.stderr)
        raise
