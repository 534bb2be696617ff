"""A study: a scenario, a grid of settings, schedulers and seeds."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, StrictInt, field_validator

from csrap_sched.engines.spec import SchedulerSpec, resolve, split_names
from csrap_sched.errors import InputError
from csrap_sched.scenario.loading import (
    BUILT_IN_FOLDER,
    FILE_KEYS,
    SCENE_KEY,
    STUDY_FOLDER,
    anchor_files,
    check_version,
    find_file,
    flatten,
    load_scenario,
    validated,
    wrong_kind,
)
from csrap_sched.scenario.settings import FORMAT_VERSION, Scenario
from csrap_sched.scenario.site_settings import MAX_SEED
from csrap_sched.text import read_toml

MAX_RUNS = 2_000_000
MAX_POINTS = 10_000

Schedulers = str | Sequence[str | Callable[..., Any]] | Mapping[str, str | Callable[..., Any]]


@dataclass(frozen=True)
class Point:
    settings: Mapping[str, Any]  # this point's values of the grid's keys
    scenario: Scenario
    grid: int = 0  # which of the study's grids it belongs to


@dataclass(frozen=True)
class Study:
    title: str
    points: Sequence[Point]
    schedulers: Sequence[SchedulerSpec]
    seeds: Sequence[int]

    def __post_init__(self) -> None:
        if not self.schedulers:
            raise InputError("Name at least one scheduler.")
        label, count = Counter(spec.label for spec in self.schedulers).most_common(1)[0]
        if count > 1:
            raise InputError(f"The scheduler {label} is listed {count} times.")
        runs = len(self.points) * len(self.schedulers) * len(self.seeds)
        if runs > MAX_RUNS:
            raise InputError(f"{self.title}: {runs:,} runs are over the limit of {MAX_RUNS:,}.")


Grid = Annotated[dict[str, Annotated[list[Any], Field(min_length=1)]], Field(min_length=1)]


class _File(BaseModel):
    model_config = ConfigDict(extra="forbid")

    format_version: int = FORMAT_VERSION
    title: str = ""
    scenario: str = "paper"
    schedulers: list[str] = Field(min_length=1)
    seeds: StrictInt | list[StrictInt] = 10
    set: dict[str, Any] = {}
    grid: list[Grid] = []

    @field_validator("grid", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        grids = value if isinstance(value, list) else [value] if value else []
        return [flatten(grid) if isinstance(grid, dict) else grid for grid in grids]


def seed_list(seeds: int | Iterable[int]) -> list[int]:
    """A count means the seeds from 1."""
    if not isinstance(seeds, Iterable):
        if not 1 <= seeds <= MAX_RUNS:
            raise InputError(f"seeds = {seeds}: the count must be from 1 to {MAX_RUNS:,}.")
        return list(range(1, seeds + 1))
    listed = list(itertools.islice(seeds, MAX_RUNS + 1))
    if not listed or len(set(listed)) < len(listed):
        raise InputError("seeds: list at least one seed, and none twice.")
    if not all(seed == int(seed) and 0 <= seed <= MAX_SEED for seed in listed):
        raise InputError(f"seeds: each must be a whole number from 0 to {MAX_SEED}.")
    return list(map(int, listed))


def scheduler_list(schedulers: Schedulers) -> list[SchedulerSpec]:
    """Names joined by commas, a list of names and callables, or a mapping from labels to them."""
    if isinstance(schedulers, Mapping):
        return [resolve(each).labelled(label) for label, each in schedulers.items()]
    if not isinstance(schedulers, Iterable):
        raise InputError(f"schedulers is a list, such as ['mramc', mine], not {schedulers!r:.80}.")
    given = split_names(schedulers) if isinstance(schedulers, str) else list(schedulers)
    specs = [resolve(each) for each in given]
    labels = [spec.label for spec in specs]
    # Lambdas, and objects of one class, share a name. The second is called "name 2".
    for place, each in enumerate(given):
        earlier = [given[n] for n in range(place) if labels[n] == labels[place]]
        if earlier and callable(each) and not any(other is each for other in earlier):
            specs[place] = specs[place].labelled(f"{labels[place]} {len(earlier) + 1}")
    return specs


def load_study(
    source: str | PathLike[str],
    overrides: Mapping[str, Any] | None = None,
    seeds: int | Iterable[int] | None = None,
    schedulers: Schedulers | None = None,
) -> Study:
    """An override of a grid's key replaces that axis, by one value or by a list."""
    path = find_file(source, "study", STUDY_FOLDER)
    values = read_toml(path)
    check_version(values.get("format_version"), str(source))
    if "schedulers" not in values and values.keys() <= {"base", *Scenario.model_fields}:
        raise wrong_kind(source, "scenario")
    file = validated(_File, values, str(source))
    changes = flatten(overrides or {})
    own_seeds = changes.pop("seeds", file.seeds)
    base = find_file(file.scenario, "scenario", BUILT_IN_FOLDER, path.parent)
    fixed = anchor_files(flatten(file.set), path.parent)
    points: list[Point] = []
    for number, grid in enumerate(file.grid or [{}]):
        axes = {key: _as_list(changes.get(key, axis)) for key, axis in grid.items()}
        if len(points) + math.prod(map(len, axes.values())) > MAX_POINTS:
            raise InputError(f"{source}: the grid has over {MAX_POINTS:,} points.")
        for key, axis in axes.items():
            if not axis or any(value in axis[:i] for i, value in enumerate(axis)):
                raise InputError(f"{source}: grid: {key} needs at least one value, and none twice.")
        others = {key: value for key, value in changes.items() if key not in axes}
        for chosen in itertools.product(*axes.values()):
            settings = dict(zip(axes, chosen, strict=True))
            files = {
                k: v
                for k, v in settings.items()
                if k in (*FILE_KEYS, SCENE_KEY) and k not in changes
            }
            everything = fixed | others | settings | anchor_files(files, path.parent)
            try:
                points.append(Point(settings, load_scenario(base, everything), number))
            except InputError as error:
                raise InputError(f"{source}: {error}") from None
    specs = (
        scheduler_list(schedulers)
        if schedulers
        else [resolve(name, folder=path.parent) for name in file.schedulers]
    )
    if isinstance(own_seeds, str | float):
        raise InputError(f"seeds = {own_seeds!r}: give a count or a list.")
    return Study(
        file.title or path.stem, points, specs, seed_list(own_seeds if seeds is None else seeds)
    )


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]
