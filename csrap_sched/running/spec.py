"""Finds a scheduler by name, and makes a fresh one for each run."""

import ast
import contextlib
import inspect
import re
import sys
import types
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.copying.own_code import is_own
from csrap_sched.errors import CsrapError, InputError, suggestion
from csrap_sched.schedulers import BUILT_IN, STOCK, built_in
from csrap_sched.scheduling.calling import blame
from csrap_sched.scheduling.frame import Frame, Scheduler
from csrap_sched.scheduling.grants import Plan
from csrap_sched.toolkit import Blind

_folders: set[Path] = set()  # that were put on the path for a scheduler's file


@dataclass(frozen=True)
class SchedulerSpec:
    label: str
    target: Callable[..., Any]
    params: Mapping[str, Any] = field(default_factory=dict)
    stock_type: str | None = None
    file: Path | None = None  # if it was given as file.py:name
    source: bytes = b""  # that file's content

    def labelled(self, label: str) -> "SchedulerSpec":
        return replace(self, label=str(label))

    def takes(self, parameter: str) -> bool:
        try:
            inspect.signature(self.target).bind_partial(**{parameter: None})
        except (TypeError, ValueError):
            return False
        return True

    def with_params(self, more: Mapping[str, Any]) -> "SchedulerSpec":
        """With those of `more` that it takes."""
        if not (taken := {key: value for key, value in more.items() if self.takes(key)}):
            return self
        for twice in taken.keys() & self.params.keys():
            raise InputError(f"{self.label} has its own {twice}, so params.{twice} cannot set it.")
        params = {**self.params, **taken}
        _check_params(self.label, self.target, params)
        return replace(self, label=f"{self.label}({_listed(taken)})", params=params)

    def build(self) -> Scheduler:
        """A class is instantiated."""
        if not isinstance(self.target, type):
            return partial(self.target, **self.params) if self.params else self.target
        try:
            return self.target(**self.params)
        except CsrapError:
            raise
        except Exception as error:
            raise blame(error, f"Scheduler {self.label} failed to start") from error


def select_only(frame: Frame, fixed_cover: bool = False) -> Plan:
    """Python's part under a stock scheduler: it says which cameras stream."""
    return Plan([], Blind(fixed_cover=fixed_cover).cameras(frame))


def resolve(
    scheduler: "str | Callable[..., Any] | SchedulerSpec",
    params: Mapping[str, Any] | None = None,
    folder: Path = Path(),
) -> SchedulerSpec:
    """Take a callable, a built-in name or `file.py:name`. A name may end in `(key=value, ...)`.

    It may also begin with `label=`.
    """
    if isinstance(scheduler, SchedulerSpec):
        return scheduler
    if isinstance(scheduler, str) and (labelled := _split_label(scheduler, folder)):
        return resolve(labelled[1], params, folder).labelled(labelled[0])
    # A value from np.arange is meant as a plain number, and its label should read as one.
    given = {k: v.item() if isinstance(v, np.generic) else v for k, v in dict(params or {}).items()}
    file, source = None, b""
    if callable(scheduler):
        target = scheduler
        name = getattr(scheduler, "__name__", type(scheduler).__name__)
    elif not isinstance(scheduler, str):
        raise InputError(f"A scheduler is a name or a callable, not {scheduler!r}.")
    else:
        name, inline = _split_params(scheduler.strip())
        given = inline | given
        if name in STOCK:
            target = select_only
        elif name in BUILT_IN:
            target = built_in(name)
        else:
            target, file, source = _from_file(name, folder)
    _check_params(name, target, given)
    stock_type = STOCK.get(name) if target is select_only else None
    return SchedulerSpec(
        f"{name}({_listed(given)})" if given else name, target, given, stock_type, file, source
    )


def _listed(params: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={value!r}" for key, value in params.items())


def split_names(text: str) -> list[str]:
    """Split "a,b(x=1,y=2)" at the commas outside brackets."""
    names, depth = [""], 0
    for letter in text:
        depth += (letter in "([") - (letter in ")]")
        if letter == "," and depth == 0:
            names.append("")
        else:
            names[-1] += letter
    return [name.strip() for name in names if name.strip()]


def parse_value(text: str) -> Any:
    """A Python literal, true or false, or else the text itself."""
    try:
        return ast.literal_eval({"true": "True", "false": "False"}.get(text, text))
    except (ValueError, SyntaxError):
        return text


def _split_label(text: str, folder: Path) -> tuple[str, str] | None:
    """At the first "=" outside brackets, unless that is part of a file's name."""
    match = re.fullmatch(r"((?:[^=()]|\([^()]*\))*)=(.*)", text)
    file, names_file, _ = text.partition(".py:")
    if not match or (names_file and (folder / Path(f"{file}.py").expanduser()).exists()):
        return None
    if not (match[1].strip() and match[2].strip()):
        raise InputError(f"Scheduler {text}: write a label as LABEL=NAME, as in Ours=steady.")
    return match[1].strip(), match[2]


def _split_params(text: str) -> tuple[str, dict[str, Any]]:
    match = re.fullmatch(r"(.*\.py:\w+|[\w-]+)\((.*)\)", text)
    if not match:
        return text, {}
    params = {}
    for item in split_names(match[2]):
        key, equals, value = item.partition("=")
        if not equals:
            raise InputError(f"Scheduler {text}: write each parameter as key=value.")
        params[key.strip()] = parse_value(value.strip())
    return match[1], params


def _from_file(name: str, folder: Path) -> tuple[Callable[..., Any], Path, bytes]:
    file, _, attribute = name.rpartition(":")
    if not file.endswith(".py"):
        raise InputError(
            f"Unknown scheduler {name!r}.{suggestion(name, [*BUILT_IN, *STOCK])} "
            "`csrap list` shows the built-in ones; your own is given as file.py:name."
        )
    path = (folder / Path(file).expanduser()).resolve()
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}.") from None
    _import_from(path.parent)
    # Registered only while it runs, as dataclasses need. Afterwards it cannot be imported, so
    # its code travels to other processes and machines by value.
    module = types.ModuleType("csrap_user_" + re.sub(r"\W", "_", path.stem))
    module.__file__ = str(path)
    module.__package__, module.__path__ = module.__name__, [str(path.parent)]  # for `from .x`
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, path, "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        raise InputError(str(blame(error, f"{file} failed to load"))) from None
    finally:
        for loaded in [name for name in sys.modules if name.partition(".")[0] == module.__name__]:
            del sys.modules[loaded]
    target = getattr(module, attribute, None)
    if not callable(target):
        hint = suggestion(attribute, vars(module))
        raise InputError(f"{file} defines no function or class {attribute!r}.{hint}")
    return target, path, source


def _import_from(folder: Path) -> None:
    """Two schedulers' folders may each have a `utils.py`, and each must get its own."""
    others = _folders - {folder}
    for other in others:
        with contextlib.suppress(ValueError):
            sys.path.remove(str(other))
    tops = {name.partition(".")[0] for name in list(sys.modules)} if others else set()
    rivals = {top for top in tops if (folder / f"{top}.py").exists() or (folder / top).is_dir()}
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__file__", None) if name.partition(".")[0] in rivals else None
        if isinstance(file, str) and others.intersection(Path(file).parents) and is_own(module):
            del sys.modules[name]
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
        _folders.add(folder)


def _check_params(name: str, target: Callable[..., Any], params: Mapping[str, Any]) -> None:
    try:
        signature = inspect.signature(target)
    except ValueError:
        return
    frame_argument = () if inspect.isclass(target) else (None,)
    try:
        signature.bind(*frame_argument, **params)
    except TypeError as error:
        known = list(signature.parameters)[len(frame_argument) :]
        raise InputError(
            f"Scheduler {name}: {error}. It is called with one frame, "
            f"and its parameters are: {', '.join(known) or 'none'}."
        ) from None
    if inspect.isclass(target) and target.__module__.startswith("csrap_sched.schedulers"):
        try:
            target(**params)  # a wrong value is refused before any run starts
        except InputError as error:
            raise InputError(f"{name}: {str(error).removeprefix(f'{name}: ')}") from None
