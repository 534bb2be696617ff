"""Libraries that only some files need."""

from importlib import import_module
from typing import Any

from csrap_sched.errors import InputError


def extra(module: str, name: str, needed_for: object) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f'{needed_for}: this needs {module}. In the checkout, run: pip install ".[{name}]"'
        ) from None
