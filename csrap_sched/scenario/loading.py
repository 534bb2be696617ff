"""Scenario files and overrides, in and out."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, get_args

import tomli_w
from pydantic import BaseModel, ValidationError

from csrap_sched.errors import InputError, spelt, suggestion
from csrap_sched.pictures.scene import SYNTHETIC
from csrap_sched.scenario.motion_settings import STREETS
from csrap_sched.scenario.origin import Origin
from csrap_sched.scenario.settings import FORMAT_VERSION, Scenario
from csrap_sched.support.text_files import read_toml

Model = TypeVar("Model", bound=BaseModel)

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the folder inside the package; a checkout has it beside the package.
BUILT_IN_FOLDER = (_PACKAGE if (_PACKAGE / "scenarios").is_dir() else _PACKAGE.parent) / "scenarios"
STUDY_FOLDER = BUILT_IN_FOLDER / "studies"
FILE_KEYS = (
    "site.cameras",
    "site.targets",
    "site.buildings",
    "network.sites",
    "video.trace",
    "channel.losses",
)
MOST_BASES = 20
TRACKS_KEY = "motion.tracks"  # a file or a word
SCENE_KEY = "video.scene"  # a file, a list of them, or a word


def built_in_names(folder: Path = BUILT_IN_FOLDER) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.toml"))


def find_file(name: str | PathLike[str], what: str, folder: Path, base: Path = Path()) -> Path:
    """A built-in name, or else a path."""
    if not isinstance(name, str | PathLike):
        loader = (
            "load_scenario('paper', settings)" if what == "scenario" else "sweep(file, settings)"
        )
        hint = f" To change settings, use {loader}." if isinstance(name, Mapping) else ""
        raise InputError(f"A {what} is a built-in name or a file, not {name!r:.80}.{hint}")
    if str(name) in built_in_names(folder):
        return folder / f"{name}.toml"
    path = base / Path(name).expanduser()
    if not path.exists():
        for kind, names in (
            ("scenario", built_in_names()),
            ("study", built_in_names(STUDY_FOLDER)),
        ):
            if str(name) in names:
                raise wrong_kind(name, kind)
        raise InputError(
            f"{name}: there is no such file or built-in {what}."
            f"{suggestion(str(name), built_in_names(folder))}"
        )
    return path


def wrong_kind(name: object, kind: str) -> InputError:
    command = (
        spelt("sweep()", "`csrap sweep`")
        if kind == "study"
        else spelt("simulate() or compare()", "`csrap run` or `csrap compare`")
    )
    return InputError(f"{name}: this is a {kind}. Use {command}.")


def load_scenario(
    source: str | PathLike[str] | Scenario = "paper", overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """Load a built-in scenario or a TOML file, or start from a Scenario.

    `overrides` maps dotted keys to values, as in `{"site.cameras": 20}`. Paths in a file are
    relative to that file, and paths in overrides to the working folder.
    """
    if not isinstance(overrides, Mapping | None):
        raise InputError(
            f"overrides maps keys to values, as in {{'duration_s': 2}}, not {overrides!r:.80}."
        )
    if isinstance(source, Scenario):
        place, values = "scenario", flatten(source.model_dump(exclude_defaults=True))
        origin = source._origin
        if source.network.sites is not None:  # where the margin has another default
            values["channel.interference_margin_db"] = source.channel.interference_margin_db
    else:
        path = find_file(source, "scenario", BUILT_IN_FOLDER)
        place, values = str(source), _with_its_bases(path, ())
        origin = Origin(path.stem if path.parent == BUILT_IN_FOLDER else path.name)
    if "schedulers" in values:
        raise wrong_kind(place, "study")
    changes = anchor_files(flatten(overrides or {}), Path())
    check_version((values | changes).get("format_version"), place)
    values |= changes
    if values.get("video.trace") and values.get("video.scale_trace") is None:
        values["video.scale_trace"] = bool({"video.rate_kbps", "video.rate_max_kbps"} & set(values))
    elif (
        "video.rate_kbps" in changes
        and "video.scale_trace" not in changes
        and values.get("video.trace")
    ):
        values["video.scale_trace"] = True
    scenario = validated(Scenario, nest(values), place, overridden=changes)
    scenario._origin = Origin(origin.name, tuple(dict.fromkeys([*origin.overridden, *changes])))
    return scenario


def origin_of(scenario: Scenario) -> dict[str, Any]:
    """What it was loaded from, and the settings that were then overridden."""
    values = flatten(scenario.model_dump(mode="json"))
    changes = {key: values.get(key) for key in scenario._origin.overridden}
    return {"name": scenario._origin.name, "changes": changes}


def _with_its_bases(path: Path, heirs: tuple[Path, ...]) -> dict[str, Any]:
    """A file's settings, over those of the scenario or file that its `base` names."""
    values = anchor_files(flatten(read_toml(path)), path.parent)
    if (name := values.pop("base", None)) is None:
        return values
    heirs = (*heirs, path.resolve())
    try:
        base = find_file(name, "scenario", BUILT_IN_FOLDER, path.parent)
        if base.resolve() in heirs or len(heirs) > MOST_BASES:
            raise InputError(f"{name}: the bases go round in a circle, or over {MOST_BASES} deep.")
        inherited = _with_its_bases(base, heirs)
        if "schedulers" in inherited:
            raise wrong_kind(name, "study")
        check_version(inherited.get("format_version"), str(name))
    except InputError as error:
        raise InputError(f"{path}: base: {error}") from None
    if "video.rate_kbps" in values:  # a new rate scales a trace, as an override does
        inherited.pop("video.scale_trace", None)
    return inherited | values


def check_version(version: Any, place: str) -> None:
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{place}: format_version {version} comes from a newer csrap-sched; "
            f"this one reads up to {FORMAT_VERSION}."
        )


def parse_overrides(items: Iterable[str]) -> dict[str, Any]:
    """Read each KEY=VALUE. A value is TOML, or else plain text."""
    overrides = {}
    for item in items:
        key, equals, text = (part.strip() for part in item.partition("="))
        if not (key and equals):
            raise InputError(f"--set {item}: write KEY=VALUE, as in duration_s=2.")
        try:
            overrides[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            overrides[key] = text
    return overrides


def to_toml(scenario: Scenario) -> str:
    return tomli_w.dumps(scenario.model_dump(mode="json", exclude_none=True))


def flatten(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for key, value in flat.items():
        *sections, name = key.split(".")
        table = nested
        for section in sections:
            table = table.setdefault(section, {})
            if not isinstance(table, dict):
                raise InputError(f"{key}: {section} is a single setting, not a section.")
        table[name] = value
    return nested


def anchor_files(flat: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Make file names absolute, so that they mean the same in any process."""
    for key in FILE_KEYS:
        value = flat.get(key)
        if isinstance(value, PathLike) or (
            isinstance(value, str) and not re.fullmatch(r"\s*[-+]?[\d.]*\s*", value)
        ):
            flat[key] = anchored(value, folder)
    if isinstance(tracks := flat.get(TRACKS_KEY), str) and tracks.strip().lower() in (STREETS, ""):
        flat[TRACKS_KEY] = tracks.strip().lower() or None
    elif isinstance(tracks, str | PathLike):
        flat[TRACKS_KEY] = anchored(tracks, folder)
    if isinstance(scenes := flat.get(SCENE_KEY), list | tuple):
        flat[SCENE_KEY] = [anchored_scene(each, folder) for each in scenes]
    elif scenes is not None:
        flat[SCENE_KEY] = anchored_scene(scenes, folder)
    return flat


def anchored(name: str | PathLike[str], folder: Path) -> str:
    path = folder / Path(name).expanduser()
    if not path.exists():  # as typed on Windows
        path = folder / str(name).replace("\\", "/")
    return str(path.resolve())


def anchored_scene(name: Any, folder: Path) -> Any:
    if isinstance(name, str) and name.strip().lower() in (SYNTHETIC, ""):
        return name.strip().lower() or None
    return anchored(name, folder) if isinstance(name, str | PathLike) else name


def validated(model: type[Model], values: Any, place: str, overridden: Iterable[str] = ()) -> Model:
    """Validate, and turn pydantic's report into one line per wrong key."""
    try:
        return model.model_validate(values)
    except ValidationError as report:
        known = list(setting_keys(model))
        lines: dict[str, str] = {}
        for error in report.errors():
            parts = [str(part) for part in error["loc"]]
            while error["type"] != "extra_forbidden" and parts and _is_union_branch(parts[-1]):
                parts.pop()
            key = ".".join(parts)
            reason = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
            if error["type"] == "extra_forbidden":
                if isinstance(error["input"], dict):
                    key = next(iter(flatten({key: error["input"]})), key)
                text = f"unknown key {key!r}.{_nearest_key(key, known)}"
            elif error["type"] == "missing":
                text = f"{key} is missing."
            elif isinstance(error["input"], dict):
                text = f"{key}: {reason}." if key else f"{reason}."
            else:
                text = f"{key} = {error['input']!r:.80}: {reason}."
            lines.setdefault(key, f"{'override' if key in overridden else place}: {text}")
        raise InputError("\n".join(list(lines.values())[:10])) from None


def _nearest_key(key: str, known: list[str]) -> str:
    """A key that it is the start of, or that name in another section, or the most similar."""
    if key == "seed" and "seeds" not in known:
        return f" Give the seed with {spelt('simulate(seed=...)', '--seed')}."
    name = key.rpartition(".")[2]
    likely = [k for k in known if k.startswith(key)]
    likely += [k for k in known if k != key and k.partition(".")[2] == name]
    return suggestion(likely[0] if likely else key, known)


def _is_union_branch(part: str) -> bool:
    return part in ("int", "str", "float", "bool") or "[" in part or part.startswith("constrained")


def setting_keys(model: type[BaseModel], prefix: str = "") -> dict[str, Any]:
    """Each dotted key with its field."""
    keys: dict[str, Any] = {}
    for name, field in model.model_fields.items():
        kinds = (field.annotation, *get_args(field.annotation))
        inner = next((k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel)), None)
        if inner:
            keys |= setting_keys(inner, f"{prefix}{name}.")
        else:
            keys[f"{prefix}{name}"] = field
    return keys
