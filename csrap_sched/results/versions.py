"""What made a result: the versions, and a digest of the code that simulates."""

import hashlib
import importlib.metadata
import platform
from functools import cache
from pathlib import Path

import numpy as np

from csrap_sched import __version__

_PACKAGE = Path(__file__).parents[1].resolve()
_SIMULATING = (
    *("lte", "scheduling", "toolkit", "schedulers", "pictures", "learning", "copying"),
    *("scenario", "readers", "running", "world", "inputs", "metrics", "results", "engines"),
)


@cache
def versions(*packages: str) -> dict[str, str]:
    """`packages` are those that the engine needs."""
    stamps = {
        "csrap_version": __version__,
        "code_digest": code_digest(),
        "python_version": platform.python_version(),
        "numpy_version": np.__version__,
    }
    return stamps | {f"{name}_version": importlib.metadata.version(name) for name in packages}


@cache
def code_digest() -> str:
    """Of the code that simulates and measures; that which only presents is left out."""
    files = (path for name in _SIMULATING for path in (_PACKAGE / name).rglob("*"))
    sources = sorted(path for path in files if path.suffix in (".py", ".h", ".cc", ".csv"))
    each = b"".join(hashlib.sha256(path.read_bytes()).digest() for path in sources)
    return hashlib.sha256(each).hexdigest()[:16]
