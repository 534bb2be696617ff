"""The errors that the package raises on purpose."""

import difflib
from collections.abc import Iterable


class CsrapError(Exception):
    """An error whose message is meant for the user."""


class InputError(CsrapError, ValueError):
    """A setting, file or argument is wrong. The command line exits with status 2."""


class RunError(CsrapError, RuntimeError):
    """A run failed. The command line exits with status 1."""


class GrantError(RunError):
    """A scheduler's answer broke a rule of the uplink."""


class SchedulerError(RunError):
    """A scheduler raised an exception or hung. The message holds its traceback."""


class DiskFullError(RunError):
    """No later run could be saved either, so a study stops at this."""


_on_command_line = False


def use_command_line_names() -> None:
    global _on_command_line
    _on_command_line = True


def spelt(in_python: str, on_command_line: str) -> str:
    """An argument or a remedy, as this user would type it."""
    return on_command_line if _on_command_line else in_python


def too_slow(frame: int, timeout_s: float) -> str:
    return (
        f"The scheduler did not answer frame {frame} within {timeout_s:g} s. "
        "If it is only slow, raise ns3.timeout_s. It was here:"
    )


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return " Did you mean ...?" for the nearest known word, or nothing."""
    nearest = difflib.get_close_matches(word, list(known), n=1, cutoff=0.6)
    return f" Did you mean {nearest[0]!r}?" if nearest else ""
