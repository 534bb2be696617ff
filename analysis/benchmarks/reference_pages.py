"""Write the reference of the settings from their declarations, and that of the API."""

import json
from typing import Any, Literal, get_args, get_origin

from api_page import api_text
from pages import markdown, put

from csrap_sched import Scenario
from csrap_sched.scenario.loading import setting_keys

_SIGNS = {"ge": "≥", "gt": ">", "le": "≤"}


def settings_table() -> str:
    rows = [("Key", "Default", "Allowed", "Meaning")]
    for key, field in setting_keys(Scenario).items():
        if field.description:
            default = (
                ""
                if field.is_required() or field.default is None
                else f"`{json.dumps(field.default)}`"
            )
            rows.append((f"`{key}`", default, _allowed(field), field.description))
    return markdown(rows)


def _allowed(field: Any) -> str:
    for kind in (field.annotation, *get_args(field.annotation)):
        if get_origin(kind) is Literal:
            return ", ".join(f"`{value}`" for value in get_args(kind))
    limits = (
        f"{sign} {getattr(rule, name):,}".removesuffix(".0")
        for rule in field.metadata
        for name, sign in _SIGNS.items()
        if hasattr(rule, name)
    )
    return ", ".join(limits)


if __name__ == "__main__":
    put("settings", settings_table())
    put("api", api_text())
