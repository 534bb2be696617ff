"""Names a result by all that decides it, so that a stale one is never taken for a current one."""

import hashlib
import importlib.metadata
import inspect
import sys
import uuid
from dataclasses import fields, is_dataclass
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from csrap_sched.engines.isolation.parcel import pack
from csrap_sched.scenario.inputs import Inputs
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scheduling.registry import SchedulerSpec

_PACKAGE = Path(__file__).parents[1].resolve()
_SIMULATING = ("lte", "scheduling", "scenario", "engines", "results")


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
def code_fingerprint() -> str:
    """Of the code that simulates and measures; that which only presents is left out."""
    files = (path for name in _SIMULATING for path in (_PACKAGE / name).rglob("*"))
    sources = sorted(path for path in files if path.suffix in (".py", ".h", ".cc", ".csv"))
    return digest(*(path.read_bytes() for path in sources))


@cache
def _libraries() -> list[str]:
    # numpy may change its random streams, and HiGHS its choice among equal optima.
    return [importlib.metadata.version(name) for name in ("numpy", "highspy")]


def point_fingerprint(scenario: Scenario, inputs: Inputs) -> str:
    return digest(code_fingerprint(), _libraries(), scenario.model_dump_json(), inputs)


def scheduler_fingerprint(spec: SchedulerSpec) -> str:
    helpers = [Path(str(module.__file__)).read_bytes() for module in local_modules(spec)]
    try:
        code = spec.source or pack(spec.target)
        return digest(spec.label, spec.stock_type, code, pack(dict(spec.params)), *helpers)
    except Exception:  # what cannot be pickled cannot be recognised again
        return uuid.uuid4().hex[:16]


def local_modules(spec: SchedulerSpec) -> list[ModuleType]:
    """The user's own imported modules, in or below the folder of the scheduler's file."""
    target = spec.target.func if isinstance(spec.target, partial) else spec.target
    home = inspect.getmodule(target)
    file = spec.file or getattr(home, "__file__", None)
    folder = Path(file).resolve().parent if file else Path.cwd()
    installed = _PACKAGE, Path(sys.prefix).resolve(), Path(sys.base_prefix).resolve()
    if folder.is_relative_to(_PACKAGE):
        return []

    def is_local(module: ModuleType) -> bool:
        name = vars(module).get("__file__")
        if not (isinstance(name, str) and name.endswith(".py")):
            return False
        path = Path(name).resolve()
        is_installed = "site-packages" in path.parts or any(map(path.is_relative_to, installed))
        return path.is_relative_to(folder) and not is_installed and path.exists()

    modules = dict(sys.modules)
    return [m for _, m in sorted(modules.items()) if isinstance(m, ModuleType) and is_local(m)]
