"""A progress bar on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec

Advance = Callable[[float], None]  # takes the share done


def ignore(share: float) -> None:
    pass


@contextmanager
def progress_bar(title: str, shown: bool = True) -> Iterator[Advance]:
    if not shown:
        yield ignore
        return
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if not (find_spec("ipywidgets") if console.is_jupyter else console.is_terminal):
        yield _lines(title)
        return
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task(title, total=1)
        yield lambda share: bar.update(task, completed=share)


def _lines(title: str) -> Advance:
    """For a log file, or a notebook without widgets: one line per quarter."""
    quarters = 0

    def advance(share: float) -> None:
        nonlocal quarters
        if int(share * 4) > quarters:
            quarters = int(share * 4)
            print(f"{title}: {share:.0%}", file=sys.stderr, flush=True)

    return advance
