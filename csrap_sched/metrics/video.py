"""What became of each video frame, and of each of its bytes."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from csrap_sched.errors import RunError
from csrap_sched.support.arrays import Array

BYTE_CLASSES = ("good", "late", "undecodable", "lost_on_air", "dropped_at_camera", "still_queued")
PACKET_CLASSES = ("received", *BYTE_CLASSES[3:])


@dataclass(frozen=True, eq=False)
class Delivery:
    """One UE's video frames or bursts, warm-up included. Each count of bytes is made on its own."""

    number: Array
    kind: Array
    capture_s: Array
    until_s: Array
    arrival_s: Array  # NaN unless it arrived whole
    good: Array
    offered: Array
    received: Array
    lost: Array
    dropped: Array
    queued: Array
    in_window: Array  # of `received`: the bytes whose blocks were decoded in the measured window
    packets: Array  # [video frame, PACKET_CLASSES]
    least_queue: Array  # [part of the window], in bytes
    mean_queue: Array
    rate_kbps: Array  # that it was encoded at
    depth: Array  # video frames since its I frame
    refs: Array  # [video frame, 2]: the rows of those that it depends on, or -1
    encoded: Array | None = None  # with a scene: its row of the encode's table
    encoded_kbps: Array | None = None  # and that encode's true rate, over all its GOPs


def rate_kbps(in_window: Iterable[Array], duration_s: float) -> float:
    """Of bytes that `Delivery.in_window` counts. Those captured in the window may come later."""
    return sum(int(each.sum(dtype=np.int64)) for each in in_window) / 125 / duration_s


def mean_over_time(deliveries: list[Delivery], name: str, duration_s: float) -> float:
    """Of a figure by video frame, over the time in the window in which the cameras encoded."""
    spans = [d.until_s.clip(0, duration_s) - d.capture_s.clip(0, duration_s) for d in deliveries]
    total = sum(getattr(d, name) @ seconds for d, seconds in zip(deliveries, spans, strict=True))
    return round(float(share(total, sum(map(np.sum, spans)))), 6)


def video_columns(
    deliveries: list[Delivery], duration_s: float, deadline_ms: int, packet_bytes: int
) -> dict[str, Array]:
    """The video frames captured in the measured window."""
    inside = [(d.capture_s >= 0) & (d.capture_s < duration_s) for d in deliveries]

    def joined(name: str) -> Array:
        return np.concatenate(
            [getattr(d, name)[i] for d, i in zip(deliveries, inside, strict=True)]
        )

    latency_ms = np.round((joined("arrival_s") - joined("capture_s")) * 1000, 3)
    good, late, received = joined("good"), latency_ms > deadline_ms, joined("received")
    columns = {
        "camera": np.repeat(np.arange(len(deliveries), dtype=np.int32), [i.sum() for i in inside]),
        "number": joined("number"),
        "type": joined("kind"),
        "capture_s": joined("capture_s"),
        "until_s": joined("until_s"),
        "arrival_s": joined("arrival_s"),
        "latency_ms": latency_ms,
        "good": good,
        "offered_bytes": joined("offered"),
        "good_bytes": received * good,
        "late_bytes": received * late,
        "undecodable_bytes": received * (~good & ~late),
        "lost_on_air_bytes": joined("lost"),
        "dropped_at_camera_bytes": joined("dropped"),
        "still_queued_bytes": joined("queued"),
        "offered_packets": -(joined("offered") // -packet_bytes),
        **{f"{n}_packets": c for n, c in zip(PACKET_CLASSES, joined("packets").T, strict=True)},
        "rate_kbps": joined("rate_kbps"),
    }
    _check_sums(columns, "bytes", BYTE_CLASSES)
    _check_sums(columns, "packets", PACKET_CLASSES)
    return columns


def _check_sums(columns: dict[str, Array], unit: str, classes: tuple[str, ...]) -> None:
    offered = columns[f"offered_{unit}"]
    classified = np.sum([columns[f"{name}_{unit}"] for name in classes], axis=0)
    for row in (classified != offered).nonzero()[0][:1]:
        raise RunError(
            f"Video frame {columns['number'][row]} of camera {columns['camera'][row]} has "
            f"{offered[row]} {unit}, but {classified[row]} are accounted for. "
            "This is a fault in csrap-sched, so the run's figures are withheld."
        )


def percentile(values: Array, rank: float) -> float:
    """NaN if there is nothing to measure."""
    values = values[~np.isnan(values)]
    return float(np.percentile(values, rank)) if len(values) else np.nan


def share(part: Array | float, whole: Array | float) -> Array:
    with np.errstate(invalid="ignore"):
        return np.asarray(np.divide(part, whole))
