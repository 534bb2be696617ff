"""A study's seeds, as a user gives them."""

import itertools
import re
from collections.abc import Iterable, Iterator

from csrap_sched.errors import InputError
from csrap_sched.scenario.site_settings import MAX_SEED

MAX_RUNS = 2_000_000

Seeds = int | str | Iterable[int]


def seed_list(seeds: Seeds) -> list[int]:
    """A count means the seeds from 1. A text with a dash or a comma lists them."""
    if isinstance(seeds, str):
        seeds = int(seeds) if re.fullmatch(r"\s*[-+]?\d{1,30}\s*", seeds) else _listed(seeds)
    if not isinstance(seeds, Iterable):
        if not 1 <= seeds <= MAX_RUNS:
            raise InputError(f"seeds = {seeds}: the count must be from 1 to {MAX_RUNS:,}.")
        return list(range(1, seeds + 1))
    listed = list(itertools.islice(seeds, MAX_RUNS + 1))
    if len(listed) > MAX_RUNS:
        raise InputError(f"seeds: the list is over the limit of {MAX_RUNS:,}.")
    if not listed or len(set(listed)) < len(listed):
        raise InputError("seeds: list at least one seed, and none twice.")
    if not all(seed == int(seed) and 0 <= seed <= MAX_SEED for seed in listed):
        raise InputError(f"seeds: each must be a whole number from 0 to {MAX_SEED}.")
    return list(map(int, listed))


def seeds_text(seeds: Iterable[int]) -> str:
    """As in "1 to 5, 7"."""
    steps = itertools.groupby(enumerate(seeds), lambda pair: pair[1] - pair[0])
    ranges = ([seed for _, seed in pairs] for _, pairs in steps)
    return ", ".join(f"{own[0]} to {own[-1]}" if own[1:] else str(own[0]) for own in ranges)


def _listed(text: str) -> Iterator[int]:
    for part in filter(str.strip, text.split(",")):
        ends = re.fullmatch(r"\s*(\d{1,30})\s*(?:[-–]\s*(\d{1,30})\s*)?", part)
        if not ends or int(ends[2] or ends[1]) < int(ends[1]):
            raise InputError(
                f"seeds = {text}: {part.strip()!r} is neither a seed nor a rising range. Give a "
                "count, such as 10, or a list, such as 1001-1010,7."
            )
        yield from range(int(ends[1]), int(ends[2] or ends[1]) + 1)
