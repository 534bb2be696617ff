"""Whether a scene was encoded at the rate that was asked for."""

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
