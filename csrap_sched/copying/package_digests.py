"""Digests of the installed packages that a scheduler uses, over all their files of code."""

import hashlib
import importlib.util
import re
import sys
from collections.abc import Iterable
from pathlib import Path

LIBRARY_FILES = 200  # a larger package is a library, whose own imports are not followed
_OURS = __name__.partition(".")[0]
_IMPORT = re.compile(
    rb"^[ \t]*(?:from[ \t]+(\w+)[\w.]*[ \t]+import\b|import[ \t]+([\w., ]+))", re.M
)


def package_digests(modules: Iterable[str]) -> list[tuple[str, str]]:
    """Of the packages that hold these modules, and of those that they import in turn."""
    digests: dict[str, str] = {}
    waiting = {name.partition(".")[0] for name in modules}
    while waiting := waiting - digests.keys() - sys.stdlib_module_names - {_OURS, "__main__"}:
        package, hasher = waiting.pop(), hashlib.sha256()
        files = _files(package)
        for name, path in files:
            if path.suffix == ".py":
                content = path.read_bytes()
                waiting |= _imported(content) if len(files) <= LIBRARY_FILES else set()
            else:  # compiled parts can take gigabytes
                content = f"{path.stat().st_size} {path.stat().st_mtime_ns}".encode()
            hasher.update(name.encode(errors="replace") + hashlib.sha256(content).digest())
        digests[package] = hasher.hexdigest()
    return sorted(digests.items())


def _files(package: str) -> list[tuple[str, Path]]:
    """Each with its name in the package. Nothing is imported for this."""
    try:
        spec = importlib.util.find_spec(package)
    except (ImportError, ValueError):  # a module that a program has made up
        spec = None
    if spec is None:
        return []
    folders = map(Path, spec.submodule_search_locations or ())
    found = [(str(path.relative_to(top)), path) for top in folders for path in top.rglob("*")]
    found = found or [("", Path(spec.origin or ""))]
    return sorted(each for each in found if each[1].suffix in (".py", ".so") and each[1].is_file())


def _imported(source: bytes) -> set[str]:
    listed = (name for one, more in _IMPORT.findall(source) for name in (one or more).split(b","))
    return {word[0].decode() for name in listed if (word := re.search(rb"\w+", name))}
