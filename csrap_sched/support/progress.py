"""A progress bar on standard error."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from typing import Any

Advance = Callable[[float], None]  # takes the share done
ReportProgress = Callable[[str, float], None]  # takes a side task's title, and the share done


def ignore(share: float) -> None:
    pass


_lock = threading.Lock()
_bars: Any = None  # rich has one live display at a time, so all bars share it


@contextmanager
def progress_bar(title: str, shown: bool = True) -> Iterator[Advance]:
    global _bars
    if not shown:
        yield ignore
        return
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if not (find_spec("ipywidgets") if console.is_jupyter else console.is_terminal):
        yield _lines(title)
        return
    with _lock:
        bars = _bars = _bars or progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=console,
            transient=True,
        )
        task = bars.add_task(title, total=1)
        bars.start()
    try:
        yield lambda share: bars.update(task, completed=share)
    finally:
        with _lock:
            bars.remove_task(task)
            if not bars.tasks:
                bars.stop()
                _bars = None


class SideProgress(ExitStack):
    """A bar for each long piece of work beside the main one, from its first report to its last."""

    def __init__(self) -> None:
        super().__init__()
        self._title: str | None = None
        self._advance: Advance = ignore

    def __call__(self, title: str, share: float) -> None:
        if title != self._title:
            self.close()
            self._title, self._advance = title, self.enter_context(progress_bar(title))
        self._advance(share)
        if share >= 1:
            self.close()
            self._title = None


def _lines(title: str) -> Advance:
    """For a log file, or a notebook without widgets: one line per quarter."""
    quarters = 0

    def advance(share: float) -> None:
        nonlocal quarters
        if int(share * 4) > quarters:
            quarters = int(share * 4)
            print(f"{title}: {share:.0%}", file=sys.stderr, flush=True)

    return advance
