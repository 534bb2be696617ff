"""Two ways to run a command or a script.

In the tests' own process, the imports are done and a worker has ns-3 loaded, which saves about
3 s each time. A process of its own is for what depends on a fresh start or on its limits.
"""

import contextlib
import io
import os
import runpy
import signal
import subprocess
import sys
from unittest.mock import patch

from csrap_sched import errors
from csrap_sched.cli import main

CSRAP = [sys.executable, "-m", "csrap_sched"]


def csrap(*arguments, cwd="."):
    command, status = ["csrap", *map(str, arguments)], 0
    on_termination = signal.getsignal(signal.SIGTERM)
    with _as_a_program(command, cwd) as (out, err), patch.object(errors, "_on_command_line", False):
        try:
            main()
        except SystemExit as end:
            status = end.code
        finally:
            signal.signal(signal.SIGTERM, on_termination)
    return subprocess.CompletedProcess(command, status, out.getvalue(), err.getvalue())


def printed_by(script, folder, *arguments):
    with _as_a_program([str(script), *arguments], folder) as (out, _):
        runpy.run_path(str(script), run_name="__main__")
    return out.getvalue()


def fresh_csrap(*arguments, **options):
    return _fresh([*CSRAP, *arguments], **options)


def printed_by_fresh(script, folder, *arguments):
    done = _fresh([sys.executable, script, *arguments], cwd=folder)
    assert done.returncode == 0, done.stderr
    return done.stdout


@contextlib.contextmanager
def _as_a_program(command, folder):
    with (
        patch.object(sys, "argv", command),
        contextlib.chdir(folder),
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()) as err,
    ):
        yield out, err


def _fresh(command, **options):
    options.setdefault("preexec_fn", _keep_to_one_core)
    command = list(map(str, command))
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)


def _keep_to_one_core():
    """A study then loads ns-3 once, and not again for a core that another test is using."""
    cores = sorted(os.sched_getaffinity(0))
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    os.sched_setaffinity(0, {cores[worker % len(cores)]})
