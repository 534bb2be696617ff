"""Libraries that only some uses need."""

from importlib import import_module
from typing import Any

from csrap_sched.errors import InputError

_PACKAGES = {
    "geo": "pyproj osmium shapely pyogrio",
    "video": "av",
    "cluster": "distributed",
    "learning": "gymnasium",
}


def extra(module: str, name: str, needed_for: object) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"{needed_for}: this needs the `{name}` extra. Run: pip install {_PACKAGES[name]}"
        ) from None
