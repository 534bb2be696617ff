"""The settings under `motion`."""

from typing import Literal, Self

from pydantic import model_validator

from csrap_sched.scenario.section import Section, setting

STREETS = "streets"
BLOCK_M, MOST_STREETS_M = 100, 2000  # from one street to the next, and over all of them


class MotionSettings(Section):
    tracks: str | None = setting(
        None, "`streets`, or a file whose tracks are the targets. Unset: the targets stand still."
    )
    start_s: float = setting(
        0, "When the warm-up begins in that file, counted from its first sample.", ge=0, le=1e9
    )
    fps: float | None = setting(
        None,
        "Of a file that counts frames. It has no effect on times with a unit, or Unix times.",
        gt=0,
        le=1e6,
    )
    max_gap_s: float = setting(
        60, "A target is absent between two of its samples that lie further apart.", gt=0
    )
    offset_x_m: float | None = setting(
        None, "Added to a file's metres, before `site.crs` applies. For SUMO, minus its netOffset."
    )
    offset_y_m: float | None = setting(None, "See offset_x_m.")
    knowledge: Literal["video", "truth"] = setting(
        "video", "A scheduler learns of targets from good video, or is always told where all are."
    )
    detection: float = setting(
        1, "The chance that a good video frame reveals a target in its view.", ge=0, le=1
    )
    error_m: float = setting(
        0.3, "The deviation of that position's error, along each axis.", ge=0, le=1000
    )

    @model_validator(mode="after")
    def _whole_offset(self) -> Self:
        if (self.offset_x_m is None) != (self.offset_y_m is None):
            raise ValueError("give offset_x_m with offset_y_m")
        return self
