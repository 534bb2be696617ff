"""A Scenario and its sections. Each setting is declared once, and the docs follow."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from csrap_sched.scenario.motion_settings import BLOCK_M, MOST_STREETS_M, STREETS, MotionSettings
from csrap_sched.scenario.origin import Origin
from csrap_sched.scenario.section import Section, setting
from csrap_sched.scenario.site_settings import MAX_CAMERAS, SiteSettings
from csrap_sched.scenario.video_settings import VideoSettings

FORMAT_VERSION = 1
MAX_UES = 310  # per cell: LENA sounds at most 320, and attach needs a few spare places
MAX_CELLS = 64  # live ones
GRID_SIZES = 1, 7, 19
PLAIN_SHADOWING_DB = 8
MAX_WARMUP_S = 60
MAX_DURATION_S = 3_600
SRS_PERIODS_MS = (2, 5, 10, 20, 40, 80, 160, 320)

Trace = Literal["sinr", "grants", "blocks", "receptions", "video_frames"]
TRACES: tuple[Trace, ...] = ("sinr", "grants", "blocks", "receptions", "video_frames")


def has_packets(engine: str) -> bool:
    """Whether time passes and video is sent, or else each frame stands alone."""
    return engine == "ns3"


class NetworkSettings(Section):
    sites: int | str | None = setting(
        None, "1, 7 or 19 live sites on a hexagonal grid, or a file of masts. Unset: one eNB."
    )
    sectors: Literal[1, 3] = setting(3, "Cells per site, where a file gives no bearing.")
    spacing_m: float = setting(500, "Distance between a grid's sites.", ge=20, le=20_000)
    background_load: float = setting(
        0, "Share of their RBs that the surrounding cells grant.", ge=0, le=1
    )
    wrap_around: bool = setting(
        False, "Copies of a grid of 7 or 19 sites surround it. They replace the background."
    )
    live_is_strongest: bool = setting(
        False, "Draw the chance parts of a UE's losses again until no background cell is stronger."
    )
    loss_error_db: float = setting(
        0, "Deviation of a fixed error in each loss that a scheduler is told.", ge=0, le=20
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
        if self.wrap_around and self.sites not in GRID_SIZES[1:]:
            raise ValueError("wrap_around needs network.sites = 7 or 19")
        return self


class ChannelSettings(Section):
    model: Literal["tr36814", "uma", "umi", "free-space"] = setting(
        "tr36814", "Path loss: TR 36.814's macro cell, TR 38.901's urban macro or micro, or Friis."
    )
    losses: str | None = setting(
        None, "A file of `camera`, `cell` and `loss_db`, in place of the model's losses."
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
    adaptation: Literal["sounding", "per-subframe", "last-block"] = setting(
        "sounding",
        "What the MCS of a grant without one goes by. `sounding` takes its worst RB, once per "
        "frame. `per-subframe` takes the SINR behind the equaliser, from the newest report as the "
        "grant goes out. `last-block` takes the SINR of the UE's block that has just arrived, if "
        "that shares half of its RBs.",
    )
    outer_loop: bool = setting(True, "Correct each UE's SINR from its HARQ feedback.")
    bler_target: float = setting(
        0.1, "First-transmission error rate that the outer loop aims at.", ge=0.001, le=0.5
    )
    srs_period_ms: Literal[2, 5, 10, 20, 40, 80, 160, 320] | None = setting(
        None,
        "Sounding period; it must hold the UEs of every cell. Unset: the shortest that does.",
    )
    srs_per_subframe: int = setting(
        1, "UEs of a cell that sound in one subframe. More than 1 needs our receiver.", ge=1, le=16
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


class ReceiverSettings(Section):
    antennas: Literal[1, 2, 4] | None = setting(
        None, "Of our SC-FDMA receiver in each cell. Unset, or `lena`: LENA's own decoding."
    )
    combining: Literal["mrc", "irc"] = setting(
        "mrc", "Maximum ratio combining, or interference rejection combining."
    )
    loss_db: float = setting(0, "Implementation loss, taken from each RB's SINR.", ge=0, le=20)

    @field_validator("antennas", mode="before")
    @classmethod
    def _unset_by_name(cls, value: object) -> object:
        """TOML has no way to unset what a base has set."""
        return None if str(value).lower() == "lena" else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.antennas is None and (self.loss_db or self.combining != "mrc"):
            raise ValueError("combining and loss_db need receiver.antennas")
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
    receiver: ReceiverSettings = ReceiverSettings()
    video: VideoSettings = VideoSettings()
    motion: MotionSettings = MotionSettings()
    phones: PhoneSettings = PhoneSettings()
    failures: tuple[Failure, ...] = setting((), "Cameras that fail during the run.")
    ns3: Ns3Settings = Ns3Settings()
    _origin: Origin = Origin()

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
        if self.network.wrap_around and self.site.buildings:
            raise ValueError("site.buildings cannot be wrapped; turn network.wrap_around off")
        if self.network.sites is None and self.phones.count > MAX_UES:
            raise ValueError(f"phones.count is over one cell's limit of {MAX_UES}")
        if self.radio.srs_per_subframe > 1 and not self.receiver.antennas:
            raise ValueError("radio.srs_per_subframe above 1 needs receiver.antennas")
        if len(self.channel.interference_db) not in (0, self.radio.rbs):
            raise ValueError(
                f"channel.interference_db has {len(self.channel.interference_db)} values, "
                f"but radio.rbs is {self.radio.rbs}"
            )
        return self

    @model_validator(mode="after")
    def _can_move(self) -> Self:
        site, tracks = self.site, self.motion.tracks
        if tracks and not self._has_packets:
            raise ValueError("motion.tracks: nothing moves in a snapshot, so set engine to ns3")
        if tracks and isinstance(site.targets, str):
            raise ValueError("motion.tracks gives the targets, so site.targets cannot be a file")
        if tracks != STREETS:
            return self
        if isinstance(site.cameras, str) or site.buildings or site.deployment != "random":
            raise ValueError(
                "motion.tracks = 'streets' places its own cameras and blocks, so it takes no file "
                "of cameras, no site.buildings and no site.deployment"
            )
        if site.size_m % BLOCK_M or site.size_m > MOST_STREETS_M:
            raise ValueError(
                f"for streets, site.size_m is a multiple of {BLOCK_M}, up to {MOST_STREETS_M}"
            )
        return self

    @property
    def _span_s(self) -> tuple[float, float]:
        """From the warm-up's start until the last video frame is due."""
        return -self.warmup_s, self.duration_s + self.video.deadline_ms / 1000

    @property
    def _has_packets(self) -> bool:
        return has_packets(self.engine)

    @property
    def _frames(self) -> int:
        return round(self.duration_s * 100)
