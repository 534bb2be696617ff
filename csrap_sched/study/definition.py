"""A study: a scenario, a grid of settings, schedulers and seeds."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, StrictInt, field_validator

from csrap_sched.errors import InputError
from csrap_sched.running.spec import SchedulerSpec, resolve, split_names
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
    origin_of,
    validated,
    wrong_kind,
)
from csrap_sched.scenario.settings import FORMAT_VERSION, Scenario
from csrap_sched.study.seeds import MAX_RUNS, Seeds, seed_list
from csrap_sched.support.terminal_text import listed
from csrap_sched.support.text_files import read_toml

PARAMS = "params."  # before the name of a scheduler's parameter
MAX_POINTS = 10_000

Schedulers = str | Sequence[str | Callable[..., Any]] | Mapping[str, str | Callable[..., Any]]


@dataclass(frozen=True)
class Point:
    settings: Mapping[str, Any]  # this point's values of the grid's keys
    scenario: Scenario
    grid: int = 0  # which of the study's grids it belongs to
    params: Mapping[str, Any] = field(default_factory=dict)  # for the schedulers that take them


@dataclass(frozen=True)
class Study:
    title: str
    points: Sequence[Point]
    schedulers: Sequence[SchedulerSpec]
    seeds: Sequence[int]
    origin: Mapping[str, Any]  # of its scenario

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
    seeds: StrictInt | list[StrictInt] | str = 10
    set: dict[str, Any] = {}
    grid: list[Grid] = []

    @field_validator("grid", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        grids = value if isinstance(value, list) else [value] if value else []
        return [flatten(grid) if isinstance(grid, dict) else grid for grid in grids]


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
    seeds: Seeds | None = None,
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
            keys = [key for key in everything if key.startswith(PARAMS)]
            params = {key.removeprefix(PARAMS): everything.pop(key) for key in keys}
            try:
                points.append(Point(settings, load_scenario(base, everything), number, params))
            except InputError as error:
                raise InputError(f"{source}: {error}") from None
    specs = (
        scheduler_list(schedulers)
        if schedulers
        else [resolve(name, folder=path.parent) for name in file.schedulers]
    )
    if isinstance(own_seeds, float):
        raise InputError(f"seeds = {own_seeds!r}: give a count or a list.")
    for name in dict.fromkeys(name for point in points for name in point.params):
        if not any(spec.takes(name) for spec in specs):
            labels = listed([spec.label for spec in specs], "or")
            raise InputError(f"{source}: {PARAMS}{name}: this is no parameter of {labels}.")
    origin = origin_of(points[0].scenario)
    origin["changes"] = {
        key: value
        for key, value in (origin["changes"] | _prefixed(points[0].params)).items()
        if key not in points[0].settings
    }
    every_seed = seed_list(own_seeds if seeds is None else seeds)
    return Study(file.title or path.stem, points, specs, every_seed, origin)


def _prefixed(params: Mapping[str, Any]) -> dict[str, Any]:
    return {PARAMS + name: value for name, value in params.items()}


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]
