"""The settings under `video`."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from csrap_sched.scenario.section import Section, setting

MAX_I_FRAME_BYTES = 5_000_000  # on average
MAX_RUNGS = 32
RUNGS_KBPS = 64, 128, 256, 384, 512, 768, 1024, 1536, 2048


class VideoSettings(Section):
    rate_kbps: float = setting(
        384, "Mean payload rate of a camera, until a scheduler changes it.", ge=1, le=50_000
    )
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
    scene: str | tuple[str, ...] | None = setting(
        None,
        "A video file or `synthetic`, or a list that the cameras take in turn. Its pictures are "
        "really encoded. It replaces fps, i_to_p_ratio and size_variation.",
    )
    scene_start_s: float | None = setting(
        None, "Where in its scene each camera comes on. Unset: anywhere, at random.", ge=0
    )
    scene_length_s: float = setting(
        30, "How much of a scene's beginning is used. It plays in a loop.", ge=0.1, le=3600
    )
    scene_width: int | None = setting(
        None, "Scale wider scenes down to this many pixels.", ge=64, le=4096
    )
    scene_fps: float | None = setting(
        None, "Drop or repeat a scene's pictures to get this frame rate.", ge=1, le=120
    )
    buffer_s: float = setting(
        1, "With a scene: the encoder's rate-control buffer, in time at its rate.", ge=0.05, le=10
    )
    vmaf: bool = setting(False, "With a scene: also measure VMAF, which is slow.")
    rungs_kbps: tuple[Annotated[float, Field(ge=1, le=50_000)], ...] | None = setting(
        None,
        "The rates that a scheduler can switch a camera to. "
        f"Unset: {', '.join(map(str, RUNGS_KBPS))}.",
        min_length=1,
        max_length=MAX_RUNGS,
    )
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

    @field_validator("rungs_kbps", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        if isinstance(value, str):
            return value.strip("[]").replace(",", " ").split()
        return [value] if isinstance(value, int | float) else value

    @field_validator("rungs_kbps")
    @classmethod
    def _rising(cls, value: tuple[float, ...] | None) -> tuple[float, ...] | None:
        return value and tuple(sorted(set(value)))

    @property
    def _rungs_kbps(self) -> tuple[float, ...]:
        return self.rungs_kbps or RUNGS_KBPS

    @property
    def _scenes(self) -> tuple[str, ...]:
        return (self.scene,) if isinstance(self.scene, str) else self.scene or ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.rate_max_kbps is not None and self.rate_max_kbps < self.rate_kbps:
            raise ValueError(f"rate_max_kbps is below rate_kbps = {self.rate_kbps:g}")
        if self.trace and self.scene:
            raise ValueError("give a trace of frame sizes or a scene to encode, not both")
        most_kbps = max([self.rate_max_kbps or self.rate_kbps, *(self.rungs_kbps or ())])
        gop_bytes = most_kbps * 125 * self.gop / self.fps
        if gop_bytes * self.i_to_p_ratio / (self.i_to_p_ratio + self.gop - 1) > MAX_I_FRAME_BYTES:
            raise ValueError(f"these settings make I frames of over {MAX_I_FRAME_BYTES:,} bytes")
        return self
