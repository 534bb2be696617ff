"""An instance: one frame in the paper's form, as JSON."""

from collections import Counter
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from csrap_sched.errors import InputError, spelt, suggestion
from csrap_sched.lte.band import Band
from csrap_sched.lte.candidates import Links
from csrap_sched.lte.link import RateLink
from csrap_sched.scenario.loading import check_version, validated
from csrap_sched.scenario.site_settings import MAX_CAMERAS, MAX_TARGETS
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.reports import Known, Measurements, Reports
from csrap_sched.scheduling.setup import Setup
from csrap_sched.scheduling.state import State
from csrap_sched.support.arrays import Array
from csrap_sched.support.text_files import parse_json, read_text, require_all_decoded

MAX_INSTANCE_RBS = 200
MAX_SLOTS = 1000


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("true and false are not valid here")
    return value


Amount = Annotated[float, BeforeValidator(_not_a_flag), Field(ge=0, le=1e15)]
Views = Annotated[int, Field(ge=1, le=1000)]


class _Strict(BaseModel):
    model_config = ConfigDict(
        extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, str_strip_whitespace=True
    )


class _Flow(_Strict):
    id: str
    demand: Annotated[Amount, Field(gt=0)]
    rates: list[Amount] = Field(min_length=1, max_length=MAX_INSTANCE_RBS)


class _Camera(_Flow):
    covers: list[str]


class _Instance(_Strict):
    format_version: int = 1
    comment: str = ""
    slots: Annotated[int, BeforeValidator(_not_a_flag)] = Field(ge=1, le=MAX_SLOTS)
    targets: list[str] = Field(min_length=1, max_length=MAX_TARGETS)
    cameras: list[_Camera] = Field(min_length=1, max_length=MAX_CAMERAS)
    traffic: list[_Flow] = Field([], max_length=MAX_CAMERAS)
    views: Views | dict[str, Views] | None = None
    priority: dict[str, Annotated[float, Field(gt=0, le=1e6)]] | None = None


def load_instance(file: str | PathLike[str], encoding: str | None = None) -> Frame:
    """Read an instance file as the Frame that a scheduler gets."""
    path = Path(file)
    remedy = f"Name it with {spelt('encoding=', '--encoding')}, or save the file as UTF-8."
    values = parse_json(read_text(path, encoding), path, remedy)
    if not isinstance(values, dict):
        raise InputError(f"{path}: an instance is an object with slots, targets and cameras.")
    require_all_decoded(values, str(path), remedy)
    check_version(values.get("format_version"), str(path))
    instance = validated(_Instance, values, str(path))
    flows = [*instance.cameras, *instance.traffic]
    for what, ids in (("target", instance.targets), ("id", [flow.id for flow in flows])):
        name, count = Counter(ids).most_common(1)[0]
        if count > 1:
            raise InputError(f"{path}: the {what} {name!r} appears {count} times.")
    rbs = len(flows[0].rates)
    for flow in flows:
        if len(flow.rates) != rbs:
            raise InputError(
                f"{path}: {flow.id!r} has {len(flow.rates)} rates, but {flows[0].id!r} has {rbs}."
            )
    index = {name: i for i, name in enumerate(instance.targets)}

    def find(name: str, place: str) -> int:
        if name not in index:
            raise InputError(f"{path}: {place}: {name!r} is no target.{suggestion(name, index)}")
        return index[name]

    def by_target(given: int | dict[str, Any] | None, place: str) -> Array | None:
        if not isinstance(given, dict):
            return None if given is None else np.full(len(index), given)
        known = {find(name, place): value for name, value in given.items()}
        return np.array([known.get(i, 1) for i in range(len(index))])

    covers = np.zeros((len(instance.cameras), len(index)), bool)
    for row, camera in enumerate(instance.cameras):
        covers[row, [find(name, f"camera {camera.id!r}") for name in camera.covers]] = True
    band, demand_bits = Band(rbs), np.array([flow.demand for flow in flows])
    setup = Setup(
        tuple(camera.id for camera in instance.cameras),
        tuple(instance.targets),
        band,
        tuple(flow.id for flow in instance.traffic),
        instance.slots,
        views_wanted=by_target(instance.views, "views"),
    )
    links, priority = (
        Links(band, demand_bits, RateLink(band)),
        by_target(instance.priority, "priority"),
    )
    measured = Measurements.perfect(np.array([flow.rates for flow in flows]), demand_bits)
    reports = Reports(measured, np.zeros(len(flows), np.float32), Known.for_good(covers))
    return Frame(setup, State(links, np.zeros(len(flows), int), priority), reports)
