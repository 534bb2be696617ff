"""Arguments that several commands share."""

import itertools
import re
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from csrap_sched.errors import InputError

ScenarioName = Annotated[
    str, Argument(metavar="SCENARIO", help="A built-in name, such as paper, or a TOML file.")
]
SchedulerName = Annotated[
    str, Option("--scheduler", metavar="NAME", help="A built-in name, or file.py:callable.")
]
Params = Annotated[
    list[str] | None,
    Option("--param", metavar="KEY=VALUE", help="A parameter of the scheduler. Repeatable."),
]
Overrides = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a setting. Repeatable.")
]
Seed = Annotated[int, Option(metavar="N", help="Fixes the site, the channel and the video.")]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Where to write. By default, a folder under runs/.")
]
Json = Annotated[bool, Option("--json", help="Print JSON, for programs.")]


def parse_params(items: list[str] | None) -> dict[str, Any]:
    from csrap_sched.running.spec import parse_value

    params = {}
    for item in items or ():
        key, equals, text = item.partition("=")
        if not equals:
            raise InputError(f"--param {item}: write KEY=VALUE.")
        params[key.strip()] = parse_value(text.strip())
    return params


def default_folder(*words: object) -> Path:
    return Path("runs") / re.sub(r"[^\w.=-]+", "-", "-".join(map(str, words)))[:120].strip("-.")


def unused_folder(*words: object) -> Path:
    first = default_folder(*words)
    later = (first.with_name(f"{first.name}-{number}") for number in itertools.count(2))
    return next(folder for folder in itertools.chain([first], later) if not folder.exists())


def tell(message: str) -> None:
    print(message, file=sys.stderr)
