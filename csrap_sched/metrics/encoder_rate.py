"""Whether a scene was encoded at the rate that was asked for."""

from collections.abc import Mapping
from typing import Any

TOLERANCE = 0.15
OFF_RATE = (
    f"x264 missed the video rate by over {TOLERANCE:.0%}, so quote encoded_kbps. It overshoots "
    "where a GOP is short beside video.buffer_s, and falls short with a small buffer or a "
    "still scene."
)


def is_off_rate(metrics: Any) -> Any:
    """Of a summary, or of each row of a table of them."""
    return abs(metrics["encoded_kbps"] / metrics["video_rate_kbps"] - 1) > TOLERANCE


def falls_short(summary: Mapping[Any, Any]) -> bool:
    encoded_kbps = summary.get("encoded_kbps")  # None without a scene, or if nothing streamed
    return encoded_kbps is not None and encoded_kbps < (1 - TOLERANCE) * summary["video_rate_kbps"]
