"""The globals, modules and texts that a user's function refers to, as far as its code shows."""

import contextlib
import dis
import importlib.util
import sys
from collections.abc import Iterator
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from csrap_sched.copying.own_code import is_own, is_own_path, without_machinery

_ANY_GLOBAL = {"globals", "eval", "exec"}
_ANY_MODULE = {"import_module", "__import__"}


class References:
    def __init__(self, function: FunctionType) -> None:
        space, steps = function.__globals__, list(_instructions(function.__code__))
        read = [s.argval for s in steps if s.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
        words = {step.argval for step in steps if type(step.argval) is str}  # names and texts
        by_name = bool(words & _ANY_MODULE) or words >= {"sys", "modules"}

        self.globals = {name: space[name] for name in read if name in space}
        if _ANY_GLOBAL.intersection(read) or (by_name and "__name__" in words):
            self.globals = without_machinery(space)
        self.modules: dict[str, ModuleType] = {}  # the user's own that it imports, if loaded
        self.sources: dict[str, bytes] = {}  # and if not
        self.installed: set[str] = set()  # the other modules that it imports
        self.imports_torch = False
        self._folder = Path(space.get("__file__") or "").parent
        self._follow_imports(steps, space.get("__package__"))
        for name in sorted(words) if by_name else ():
            self._follow_name(name)
        constants = (step.argval for step in steps if step.opname == "LOAD_CONST")
        self.texts = {each for each in (*constants, *self.globals.values()) if type(each) is str}
        self.has_arguments = bool(words & {"argv", "parse_args", "parse_known_args"})
        self.has_subclasses = "__subclasses__" in words

    def _follow_imports(self, steps: list[dis.Instruction], package: str | None) -> None:
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                with contextlib.suppress(ImportError):  # the function may never get there
                    name = importlib.util.resolve_name("." * level.argval + step.argval, package)
                    self.imports_torch |= name.partition(".")[0] == "torch"
                    for member in ("", *(members.argval or ())):
                        self._follow(f"{name}.{member}".rstrip("."))

    def _follow_name(self, start: str) -> None:
        """A text that may be a module's name, or such as "policies." its beginning."""
        within = [
            name for name in list(sys.modules) if name.startswith(start) and start[-1:] == "."
        ]
        for name in sorted(within) or [start]:
            if name.replace(".", "_").isidentifier():
                self._follow(name)

    def _follow(self, dotted: str) -> None:
        """Nothing is imported for this: the branch that would do it may never run."""
        places: list[str] = [str(self._folder), *sys.path]
        parts = dotted.split(".")
        for name in (".".join(parts[: n + 1]) for n in range(len(parts))):
            is_relative = name.startswith("csrap_user_") and "." not in name
            spec = None if is_relative else PathFinder.find_spec(name.rpartition(".")[2], places)
            loaded = sys.modules.get(name)
            if loaded and not is_own(loaded):
                self.installed.add(name)
                return
            # A module of that name may be loaded, but from another scheduler's folder.
            if loaded and (spec is None or spec.origin == vars(loaded).get("__file__")):
                self.modules[name] = loaded
                places = list(vars(loaded).get("__path__", ()))
            elif spec:
                places = list(spec.submodule_search_locations or ())
                if spec.origin and not is_own_path(spec.origin):
                    self.installed.add(name)
                    return
                if spec.origin and name not in self.sources:
                    self._follow_source(
                        name, spec.origin, name if places else name.rpartition(".")[0]
                    )
            elif not is_relative:
                self.installed.add(name)  # an editable install is found in other ways
                return

    def _follow_source(self, name: str, file: str, package: str) -> None:
        with contextlib.suppress(OSError, SyntaxError, ValueError):
            self.sources[name] = Path(file).read_bytes()
            code = compile(self.sources[name], file, "exec")
            self._follow_imports(list(_instructions(code)), package)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from (each for each in dis.get_instructions(code) if each.opname != "EXTENDED_ARG")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def own_subclasses(kind: type) -> list[Any]:
    subclasses: list[type] = type.__subclasses__(kind)
    return [each for each in subclasses if is_own(sys.modules.get(each.__module__))]
