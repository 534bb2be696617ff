"""Names a result by all that decides it, so that a stale one is never taken for a current one."""

import hashlib
import importlib.metadata
import uuid
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from csrap_sched.copying.description import Description
from csrap_sched.copying.package_digests import package_digests
from csrap_sched.results.versions import code_digest
from csrap_sched.running.spec import SchedulerSpec
from csrap_sched.scenario.settings import Scenario
from csrap_sched.world.inputs import Inputs


def digest(*parts: Any) -> str:
    hasher = hashlib.sha256()
    for part in parts:
        if is_dataclass(part):
            part = digest(*(getattr(part, field.name) for field in fields(part)))
        elif isinstance(part, np.ndarray):
            part = digest(part.shape, part.dtype.str, part.tobytes())
        hasher.update(
            hashlib.sha256(part if isinstance(part, bytes) else repr(part).encode()).digest()
        )
    return hasher.hexdigest()[:16]


@cache
def _libraries() -> list[str]:
    # numpy may change its random streams, and HiGHS its choice among equal optima.
    return [importlib.metadata.version(name) for name in ("numpy", "highspy")]


def point_fingerprint(scenario: Scenario, inputs: Inputs) -> str:
    return digest(code_digest(), _libraries(), scenario.model_dump_json(), inputs)


class Fingerprint(NamedTuple):
    digest: str
    variables: dict[str, str]  # of the environment, which are part of it
    warning: str | None = None  # if it will never be met again


def scheduler_fingerprint(spec: SchedulerSpec) -> Fingerprint:
    variables = {}
    try:
        description = Description((spec.target, dict(spec.params)))
        variables = description.variables
        # A file's text says how its objects were made.
        if spec.source or not description.opaque:
            parts = spec.label, spec.stock_type, spec.source, description.mark
            return Fingerprint(digest(*parts, package_digests(description.packages)), variables)
        why = f"it holds a {description.opaque[0]}, which cannot be looked into"
    except Exception as error:  # anything may be in there, such as data nested too deeply
        why = f"it cannot be looked into ({type(error).__name__})"
    warning = f"The runs of {spec.label} cannot be resumed later: {why}."
    return Fingerprint(uuid.uuid4().hex[:16], variables, warning)
