"""Every setting, declared once. The table in docs/settings.md is written from this file."""

import re
from typing import Annotated, Any, Literal, Self, get_origin

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

FORMAT_VERSION = 1
MAX_UES = 310  # per cell: LENA sounds at most 320, and attach needs a few spare places
MAX_CELLS = 64  # live ones
GRID_SIZES = 1, 7, 19
PLAIN_SHADOWING_DB = 8
MAX_CAMERAS = 5_000
MAX_TARGETS = 10_000
MAX_SEED = 2**32 - 1
MAX_WARMUP_S = 60
MAX_I_FRAME_BYTES = 5_000_000  # on average
MAX_DURATION_S = 3_600
SRS_PERIODS_MS = (2, 5, 10, 20, 40, 80, 160, 320)

Trace = Literal["sinr", "grants", "blocks", "receptions", "video_frames"]
TRACES: tuple[Trace, ...] = ("sinr", "grants", "blocks", "receptions", "video_frames")


def setting(default: Any, text: str, **limits: Any) -> Any:
    return Field(default, description=text, **limits)


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: Any, info: Any) -> Any:
        kind = cls.model_fields[info.field_name].annotation
        if isinstance(value, bool) and kind not in (bool, bool | None):
            raise ValueError("true and false are not valid here")
        return value.lower() if isinstance(value, str) and get_origin(kind) is Literal else value


class Columns(Section):
    """The header of each field, where it is not recognised."""

    id: str | None = None
    x: str | None = None
    y: str | None = None
    lat: str | None = None
    lon: str | None = None


class CameraColumns(Columns):
    heading: str | None = None
    fov: str | None = None
    view_distance: str | None = None
    rate: str | None = None


class TargetColumns(Columns):
    views: str | None = None
    priority: str | None = None


class MastColumns(Columns):
    heading: str | None = None
    height: str | None = None
    tilt: str | None = None
    mechanical_tilt: str | None = None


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
    view_distance_m: float = setting(50, "How far a camera sees.", gt=0, le=20_000)
    fov_deg: float = setting(360, "Field of view; 360 is omnidirectional.", gt=0, le=360)
    camera_height_m: float = setting(5, "For the radio; views are flat.", ge=1.5, le=22.5)
    views_wanted: int | None = setting(
        None, "Cameras wanted on each target, for the schedulers that honour it.", ge=1, le=1000
    )
    buildings: str | None = setting(
        None, "A map file whose building outlines block views, and under TR 38.901 the radio."
    )
    window_m: float | None = setting(None, "Side of the square to crop files to.", gt=0, le=1e6)
    centre_lat: float | None = setting(None, "The window's centre. Unset: the eNB.", ge=-90, le=90)
    centre_lon: float | None = setting(None, "See centre_lat.", ge=-180, le=180)
    centre_x_m: float | None = setting(None, "The same, for files in metres or in `crs`.")
    centre_y_m: float | None = setting(None, "See centre_x_m.")
    enb_lat: float | None = setting(
        None,
        "Where the eNB, or a grid's centre, stands. Unset: the window's centre; else the "
        "cameras' median on a map, or (0, 0) in metres.",
        ge=-90,
        le=90,
    )
    enb_lon: float | None = setting(None, "See enb_lat.", ge=-180, le=180)
    enb_x_m: float | None = setting(None, "The same, for files in metres or in `crs`.")
    enb_y_m: float | None = setting(None, "See enb_x_m.")
    crs: str | None = setting(None, "The system of x and y columns, such as `EPSG:3067`.")
    camera_tags: tuple[str, ...] = setting(
        (), "Which rows or features are cameras. On OpenStreetMap, unset is man_made=surveillance."
    )
    target_tags: tuple[str, ...] = setting(
        (), "Which are targets: `key=value`, `key`, or a shorthand such as `crossings`."
    )
    mast_tags: tuple[str, ...] = setting(
        (), "Which are masts. On OpenStreetMap, unset is communication:mobile_phone."
    )
    camera_columns: CameraColumns = CameraColumns()
    target_columns: TargetColumns = TargetColumns()
    mast_columns: MastColumns = MastColumns()
    camera_sheet: str | None = setting(None, "The workbook's sheet with the cameras.")
    target_sheet: str | None = setting(None, "The workbook's sheet with the targets.")
    mast_sheet: str | None = setting(None, "The workbook's sheet with the masts.")
    encoding: str | None = setting(None, "Of site files that do not say theirs, such as `cp1252`.")
    decimal: Literal[".", ","] | None = setting(
        None, "The decimal mark, where a file leaves it open."
    )

    @field_validator("camera_tags", "target_tags", "mast_tags", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        return [word.strip() for word in value.strip("[]").split(",") if word.strip()]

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


class NetworkSettings(Section):
    sites: int | str | None = setting(
        None, "1, 7 or 19 live sites on a hexagonal grid, or a file of masts. Unset: one eNB."
    )
    sectors: Literal[1, 3] = setting(3, "Cells per site, where a file gives no bearing.")
    spacing_m: float = setting(500, "Distance between a grid's sites.", ge=20, le=20_000)
    background_load: float = setting(
        0, "Share of their RBs that the surrounding cells grant.", ge=0, le=1
    )
    height_m: float | None = setting(
        None, "Of the masts. Unset: 25, or 10 under `umi`.", ge=2, le=300
    )
    tilt_deg: float = setting(12, "Of a sector's beam, down from the horizon.", ge=-20, le=45)
    antenna_elements: int = setting(10, "In a sector's column. Each has 8 dBi.", ge=1, le=64)
    interference_memory_ms: float = setting(
        100, "Time constant of each cell's measure of its interference.", ge=1, le=60_000
    )
    snapshot_load: float = setting(
        0.5,
        "In the snapshot engine: how busy each cell takes the other live ones to be.",
        ge=0,
        le=1,
    )

    @field_validator("sites")
    @classmethod
    def _grid_or_file(cls, value: int | str | None) -> int | str | None:
        if isinstance(value, str) and value.strip().isdecimal():
            value = int(value)
        if isinstance(value, int) and value not in GRID_SIZES:
            raise ValueError("a grid has 1, 7 or 19 sites; for others, give a file of masts")
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.sites is None and self.background_load:
            raise ValueError("background_load needs network.sites")
        return self


class ChannelSettings(Section):
    model: Literal["tr36814", "uma", "umi", "free-space"] = setting(
        "tr36814", "Path loss: TR 36.814's macro cell, TR 38.901's urban macro or micro, or Friis."
    )
    carrier_ghz: float = setting(2, "For all models but `tr36814`, which is at 2.", ge=0.5, le=100)
    indoor_share: float = setting(
        0,
        "Under `uma` and `umi`: the share of UEs that are indoors, on a random floor.",
        ge=0,
        le=1,
    )
    fading: Literal["etu", "eva", "epa", "none"] = setting(
        "etu", "Multipath profile of TS 36.104 annex B."
    )
    doppler_hz: float = setting(1, "Largest Doppler shift.", ge=0, le=300)
    shadowing_db: float = setting(
        PLAIN_SHADOWING_DB,
        "Standard deviation of each link's shadowing. `uma` and `umi` have their own, "
        "which 0 turns off.",
        ge=0,
        le=20,
    )
    antenna_gain_db: float = setting(
        8, "Both antennas together, for a cell without sectors.", ge=-30, le=40
    )
    noise_figure_db: float = setting(5, "Of the eNB's receiver.", ge=0, le=30)
    interference_margin_db: float = setting(
        3,
        "Noise rise on every RB, for cells that are not simulated. "
        "With `network.sites`, 0 unless you give it.",
        ge=0,
        le=40,
    )
    interference_db: tuple[Annotated[float, Field(ge=0, le=60)], ...] = setting(
        (), "Further noise rise, one value per RB."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        is_tr38901 = self.model in ("uma", "umi")
        if is_tr38901 and self.shadowing_db not in (0, PLAIN_SHADOWING_DB):
            raise ValueError(f"{self.model} has its own shadowing; shadowing_db can only be 0")
        if self.indoor_share and not is_tr38901:
            raise ValueError("indoor_share needs the model uma or umi")
        if self.model == "tr36814" and self.carrier_ghz != 2:
            raise ValueError("the model tr36814 is for 2 GHz; for carrier_ghz, take uma or umi")
        return self


class RadioSettings(Section):
    rbs: Literal[6, 15, 25, 50, 75, 100] = setting(50, "Bandwidth in RBs; 50 is 10 MHz.")
    tx_power_dbm: float = setting(24, "A UE's maximum power.", ge=-20, le=33)
    max_mcs: int = setting(20, "Highest MCS: 20 ends with 16QAM, 28 allows 64QAM.", ge=0, le=28)
    link_model: Literal["lte", "paper"] = setting(
        "lte", "What fills the candidate table: real block sizes, or the authors' seven rates."
    )
    outer_loop: bool = setting(True, "Correct each UE's SINR from its HARQ feedback.")
    bler_target: float = setting(
        0.1, "First-transmission error rate that the outer loop aims at.", ge=0.001, le=0.5
    )
    srs_period_ms: Literal[2, 5, 10, 20, 40, 80, 160, 320] | None = setting(
        None,
        "Sounding period; it must exceed the UEs of every cell. Unset: the shortest that does.",
    )
    power_control: bool = setting(False, "Open-loop uplink power control (TS 36.213, 5.1.1).")
    p0_dbm: int = setting(-80, "With power control: nominal power per RB.", ge=-126, le=24)
    path_loss_compensation: float = setting(
        0.8, "With power control: the standard's α, one of 0, 0.4, 0.5, ... 1."
    )
    pucch_rbs: int = setting(0, "RBs kept for PUCCH at each edge of the band.", ge=0)
    dft_lengths: bool = setting(False, "Allow only lengths of the form 2^a·3^b·5^c.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if 2 * self.pucch_rbs >= self.rbs:
            raise ValueError(f"pucch_rbs = {self.pucch_rbs} at each edge leaves none of {self.rbs}")
        if self.path_loss_compensation not in (0, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1):
            raise ValueError("path_loss_compensation must be 0, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9 or 1")
        return self


class VideoSettings(Section):
    rate_kbps: float = setting(384, "Mean payload rate of a camera.", ge=1, le=50_000)
    rate_max_kbps: float | None = setting(
        None, "If set, each camera's rate is drawn from rate_kbps to this.", ge=1, le=50_000
    )
    trace: str | None = setting(
        None, "A video trace or video file. It replaces fps, gop, i_to_p_ratio and size_variation."
    )
    scale_trace: bool | None = setting(
        None, "Scale the trace to rate_kbps. Unset: only if you gave a rate."
    )
    trace_fps: float | None = setting(None, "Play the trace at this frame rate.", ge=0.1, le=300)
    fps: float = setting(15, "Video frames per second.", ge=1, le=120)
    gop: int = setting(15, "Video frames from one I frame to the next.", ge=1, le=1000)
    i_to_p_ratio: float = setting(5, "Size of an I frame over that of a P frame.", ge=1, le=100)
    size_variation: float = setting(
        0.2, "Standard deviation of a video frame's size over its mean; log-normal.", ge=0, le=2
    )
    deadline_ms: int = setting(500, "Longest time from capture to arrival.", ge=20, le=10_000)
    packet_bytes: int = setting(1200, "Largest payload of a packet.", ge=100, le=1400)
    control_delay_ms: int = setting(
        20, "Time from a selection until the camera acts on it.", ge=0, le=1000
    )
    grace_ms: int = setting(
        0, "How long a camera streams on once it is no longer selected.", ge=0, le=60_000
    )
    headroom: float = setting(0.1, "Share added to the demand, for bursts.", ge=0, le=10)
    count_headers: bool = setting(True, "Add RTP, UDP, IP, PDCP and RLC headers to the demand.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.rate_max_kbps is not None and self.rate_max_kbps < self.rate_kbps:
            raise ValueError(f"rate_max_kbps is below rate_kbps = {self.rate_kbps:g}")
        gop_bytes = (self.rate_max_kbps or self.rate_kbps) * 125 * self.gop / self.fps
        if gop_bytes * self.i_to_p_ratio / (self.i_to_p_ratio + self.gop - 1) > MAX_I_FRAME_BYTES:
            raise ValueError(f"these settings make I frames of over {MAX_I_FRAME_BYTES:,} bytes")
        return self


class PhoneSettings(Section):
    count: int = setting(0, "Phones that share the cells, placed anywhere.", ge=0, le=MAX_CAMERAS)
    traffic: Literal["constant", "bursty", "full-buffer"] = setting(
        "full-buffer", "Evenly spaced packets, Poisson bursts, or always more to send."
    )
    rate_kbps: float = setting(500, "Mean rate of constant or bursty traffic.", ge=1, le=50_000)
    burst_bytes: int = setting(25_000, "Size of a burst.", ge=100, le=10_000_000)


class Failure(Section):
    camera: str = setting(..., "The camera's id.")
    at_s: float = setting(..., "When its video stops for good; its modem stays attached.", ge=0)


class Ns3Settings(Section):
    lean: bool = setting(True, "false restores ns-3's defaults wherever we differ only for speed.")
    timeout_s: float = setting(
        30, "A run is ended if its scheduler takes this long for one frame.", gt=0, le=86_400
    )
    lena_stats: bool = setting(
        False, "Have ns-3 write its own UlMacStats.txt and UlRxPhyStats.txt into the run folder."
    )
    summed_interference: bool | None = setting(
        None, "Hand each eNB one sum of the other cells' signals. Unset: as `lean`."
    )

    @property
    def _sums_interference(self) -> bool:
        return self.lean if self.summed_interference is None else self.summed_interference


def _given(section: Any) -> dict[str, Any] | None:
    """The values that a user gave for a section; None if it is no section."""
    if isinstance(section, Section):
        return section.model_dump(exclude_unset=True)
    return {} if section is None else section if isinstance(section, dict) else None


class Scenario(Section):
    """A validated, frozen set of settings. `load_scenario` makes one."""

    format_version: int = setting(FORMAT_VERSION, "Version of the file's layout.", ge=1)
    engine: Literal["ns3", "snapshot"] = setting(
        "ns3", "The full stack, or one frame with perfect channel knowledge and no packets."
    )
    duration_s: float = setting(
        10, "Length of the measured window, rounded to whole frames.", ge=0.01, le=MAX_DURATION_S
    )
    warmup_s: float = setting(1, "Scheduling and video before that window.", ge=0, le=MAX_WARMUP_S)
    traces: tuple[Trace, ...] = setting(TRACES, "The large tables to keep.")
    site: SiteSettings = SiteSettings()
    network: NetworkSettings = NetworkSettings()
    channel: ChannelSettings = ChannelSettings()
    radio: RadioSettings = RadioSettings()
    video: VideoSettings = VideoSettings()
    phones: PhoneSettings = PhoneSettings()
    failures: tuple[Failure, ...] = setting((), "Cameras that fail during the run.")
    ns3: Ns3Settings = Ns3Settings()

    @field_validator("traces", mode="before")
    @classmethod
    def _names_with_commas(cls, value: Any) -> Any:
        return value.replace(",", " ").split() if isinstance(value, str) else value

    @model_validator(mode="before")
    @classmethod
    def _no_margin_in_a_network(cls, values: Any) -> Any:
        """The margin stands for other cells, which would then count twice."""
        if not isinstance(values, dict):
            return values
        network, channel = (_given(values.get(name)) for name in ("network", "channel"))
        if network is None or channel is None or network.get("sites") is None:
            return values
        return values | {"channel": {"interference_margin_db": 0} | channel}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.site.deployment == "grid" and isinstance(self.network.sites, int):
            raise ValueError("site.deployment = 'grid' fills a square, and not a grid's hexagons")
        if self.network.sites is None and self.phones.count > MAX_UES:
            raise ValueError(f"phones.count is over one cell's limit of {MAX_UES}")
        if len(self.channel.interference_db) not in (0, self.radio.rbs):
            raise ValueError(
                f"channel.interference_db has {len(self.channel.interference_db)} values, "
                f"but radio.rbs is {self.radio.rbs}"
            )
        return self

    @property
    def _frames(self) -> int:
        return round(self.duration_s * 100)
