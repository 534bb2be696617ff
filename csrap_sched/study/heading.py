"""What a study ran, in words. The earlier releases did not keep the name of its scenario."""

import json
from collections.abc import Mapping
from typing import Any

from csrap_sched.study.seeds import seeds_text
from csrap_sched.support.terminal_text import listed


def heading(study: Mapping[str, Any]) -> str:
    name = study.get("origin", {}).get("name")
    return f"{study['title']}, on {name}" if name else str(study["title"])


def setting_text(study: Mapping[str, Any]) -> str:
    seeds, origin = study["seeds"], study.get("origin", {})
    said = f"It ran seed{'s' * (len(seeds) > 1)} {seeds_text(seeds)}"
    if not origin.get("name"):
        return f"{said}."
    changes = [f"{key} = {_shown(value)}" for key, value in origin["changes"].items()]
    return f"{said} of {origin['name']}" + (f", with {listed(changes)}." if changes else ".")


def _shown(value: Any) -> str:
    if value is None:
        return "unset"
    return json.dumps(value, ensure_ascii=False).removesuffix(".0")
