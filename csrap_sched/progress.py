"""A progress bar on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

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
    if not (console.is_terminal or console.is_jupyter):
        yield _lines(title, console.out)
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


def _lines(title: str, write: Callable[[str], None]) -> Advance:
    """For a log file: one line per quarter."""
    quarters = 0

    def advance(share: float) -> None:
        nonlocal quarters
        if int(share * 4) > quarters:
            quarters = int(share * 4)
            write(f"{title}: {share:.0%}")

    return advance
