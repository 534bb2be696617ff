"""The settings under `site`."""

import math
import re
from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from csrap_sched.scenario import optics
from csrap_sched.scenario.section import Section, setting

MAX_CAMERAS = 5_000
MAX_TARGETS = 10_000
MAX_SEED = 2**32 - 1


class ShapeColumns(Section):
    """The header of each field, where it is not recognised. false turns a field off."""

    geometry: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _off_is_no_header(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        return {name: "" if header is False else header for name, header in values.items()}


class Columns(ShapeColumns):
    id: str | None = None
    x: str | None = None
    y: str | None = None
    lat: str | None = None
    lon: str | None = None
    lat_lon: str | None = None
    lon_lat: str | None = None


class CameraColumns(Columns):
    heading: str | None = None
    fov: str | None = None
    view_distance: str | None = None
    rate: str | None = None
    pixels: str | None = None
    detail: str | None = None
    scene: str | None = None
    scene_start: str | None = None


class TargetColumns(Columns):
    views: str | None = None
    priority: str | None = None
    detail: str | None = None


class MastColumns(Columns):
    heading: str | None = None
    height: str | None = None
    tilt: str | None = None
    mechanical_tilt: str | None = None


class TrackColumns(Columns):
    time: str | None = None
    views: str | None = None
    priority: str | None = None


class SiteSettings(Section):
    cameras: int | str = setting(50, "How many cameras to place, or a file of them.")
    targets: int | str = setting(40, "How many targets to place, or a file of them.")
    size_m: float = setting(
        500,
        "Side of the square in which they are placed. On a grid of sites, they are "
        "placed over the live sites' hexagons instead.",
        gt=0,
        le=20_000,
    )
    deployment: Literal["random", "cell-edge", "grid"] = setting(
        "random",
        "`random`: a camera in reach of each target, the rest anywhere. `cell-edge`: the same, "
        "with the targets and spare cameras at least 0.4 × size_m from the eNB, or 0.4 × "
        "spacing_m from a grid's sites. `grid`: as many cameras as it takes to see the whole "
        "square, whatever `cameras` says.",
    )
    seed: int | None = setting(
        None,
        "Places the cameras, targets and phones. The run's seed then draws only channel and "
        "video. Unset: the run's seed.",
        ge=0,
        le=MAX_SEED,
    )
    view_distance_m: float = setting(
        50, "How far a camera sees, unless its optics say.", gt=0, le=20_000
    )
    fov_deg: float = setting(360, "Field of view; 360 is omnidirectional.", gt=0, le=360)
    pixels: int | None = setting(
        None,
        "Across a camera's picture. With `detail`, it gives the view distance.",
        ge=16,
        le=optics.MOST_PIXELS,
    )
    detail: float | str | None = setting(
        None,
        "Wanted at a target: `detect`, `observe`, `recognise`, `identify`, or pixels per metre.",
    )
    camera_height_m: float = setting(5, "For the radio; views are flat.", ge=1.5, le=22.5)
    views_wanted: int | None = setting(
        None, "Cameras wanted on each target, for the schedulers that honour it.", ge=1, le=1000
    )
    buildings: str | None = setting(
        None, "A map file whose building outlines block views, and under TR 38.901 the radio."
    )
    window_m: float | None = setting(None, "Side of the square to crop files to.", gt=0, le=1e6)
    centre_lat: float | None = setting(None, "That square's centre. Unset: the eNB.", ge=-90, le=90)
    centre_lon: float | None = setting(None, "See centre_lat.", ge=-180, le=180)
    centre_x_m: float | None = setting(None, "The same, for files in metres or in `crs`.")
    centre_y_m: float | None = setting(None, "See centre_x_m.")
    enb_lat: float | None = setting(
        None,
        "Where the eNB, or a grid's centre, stands. Unset: that square's centre; else the "
        "cameras' median on a map, or (0, 0) in metres.",
        ge=-90,
        le=90,
    )
    enb_lon: float | None = setting(None, "See enb_lat.", ge=-180, le=180)
    enb_x_m: float | None = setting(None, "The same, for files in metres or in `crs`.")
    enb_y_m: float | None = setting(None, "See enb_x_m.")
    crs: str | None = setting(None, "The system of files that name none, such as `EPSG:3067`.")
    camera_tags: tuple[str, ...] = setting(
        (), "Which rows or features are cameras. On OpenStreetMap, unset is man_made=surveillance."
    )
    target_tags: tuple[str, ...] = setting(
        (), "Which are targets: `key=value`, `key`, or a shorthand such as `crossings`."
    )
    mast_tags: tuple[str, ...] = setting(
        (),
        "Which are masts; `a=1&b=2` asks for both. On OpenStreetMap, unset is "
        "communication:mobile_phone.",
    )
    camera_columns: CameraColumns = CameraColumns()
    target_columns: TargetColumns = TargetColumns()
    mast_columns: MastColumns = MastColumns()
    track_columns: TrackColumns = TrackColumns()
    building_columns: ShapeColumns = ShapeColumns()
    camera_sheet: str | None = setting(None, "The sheet, layer or list with the cameras.")
    target_sheet: str | None = setting(None, "The same for the targets.")
    mast_sheet: str | None = setting(None, "The same for the masts.")
    track_sheet: str | None = setting(None, "The same for the tracks.")
    building_sheet: str | None = setting(None, "The same for the buildings.")
    encoding: str | None = setting(
        None, "Of site files that do not say theirs, such as `cp1252`. Unset: guessed."
    )
    decimal: Literal[".", ","] | None = setting(
        None, "The decimal mark, where a file leaves it open."
    )

    @field_validator("camera_tags", "target_tags", "mast_tags", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        return [word.strip() for word in value.strip("[]").split(",") if word.strip()]

    @field_validator("detail")
    @classmethod
    def _known_detail(cls, value: float | str | None) -> float | str | None:
        least, most = optics.DENSITIES
        if isinstance(value, str) and re.fullmatch(r"\s*\d+(\.\d*)?\s*", value):
            value = float(value)
        if value is not None and not least <= (_density(value) or 0) <= most:
            words = ", ".join(optics.DETAILS)
            raise ValueError(f"give one of {words}, or {least} to {most:,} pixels per metre")
        return value

    @property
    def _density(self) -> float | None:
        """Pixels per metre."""
        return None if self.detail is None else _density(self.detail)

    @property
    def _focal_pixels(self) -> float:
        """Of a camera that we place; NaN without optics."""
        return optics.focal_pixels(self.pixels or math.nan, self.fov_deg)

    @property
    def _view_distance_m(self) -> float:
        """Of a camera that we place."""
        if self.pixels and self._density:
            return self._focal_pixels / self._density
        return self.view_distance_m

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str | None) -> str | None:
        try:
            "x".encode(value or "utf-8")
        except LookupError:
            raise ValueError("there is no such encoding") from None
        return value

    @field_validator("crs", mode="before")
    @classmethod
    def _one_spelling(cls, value: Any) -> Any:
        code = re.fullmatch(r"(?i)(?:epsg:)?(\d+)", str(value))
        return f"EPSG:{code[1]}" if code else value

    @model_validator(mode="after")
    def _whole_positions(self) -> Self:
        for name in ("centre", "enb"):
            lat, lon, x, y = (
                getattr(self, f"{name}_{p}") is not None for p in ("lat", "lon", "x_m", "y_m")
            )
            if lat != lon or x != y or (lat and x):
                raise ValueError(f"give {name}_lat with {name}_lon, or {name}_x_m with {name}_y_m")
        return self

    @field_validator("cameras", "targets")
    @classmethod
    def _count_in_range(cls, value: int | str, info: Any) -> int | str:
        limit = MAX_CAMERAS if info.field_name == "cameras" else MAX_TARGETS
        if isinstance(value, str) and value.strip().isdecimal():
            value = int(value)
        if isinstance(value, int) and not 1 <= value <= limit:
            raise ValueError(f"the count must be from 1 to {limit:,}")
        return value


def _density(detail: float | str) -> float | None:
    return optics.named_density(detail) if isinstance(detail, str) else detail
