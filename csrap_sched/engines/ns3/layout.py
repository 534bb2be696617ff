"""The memory layouts that Python shares with the C++ headers."""

import struct

import numpy as np

# cell.h
BACKLOG, ACKS, NACKS, SOUNDED_TTI, GOOD_VIDEO_TTI, PROBE_ACKS, SELECTED, RNTI = range(8)
FIELDS = 8

# placer.h: ue, slot, start, length, mcs
PLANNED_GRANT = struct.Struct("5i")


def _int32(names: str) -> list[tuple[str, str]]:
    return [(name, "i4") for name in names.split()]


# monitor.h
TRANSMISSION = np.dtype(
    [
        *_int32("tti ue rnti start length mcs bytes attempt change probe outcome payload"),
        ("predicted", "f4"),
        ("measured", "f4"),
        ("information", "f4"),
    ]
)
RECEPTION = np.dtype(_int32("tti ue rnti mcs bytes rv ndi correct"))

# sender.h
SOURCE_FRAME = np.dtype(
    [
        ("capture_us", "i8"),
        ("ready_us", "i8"),
        *_int32("kind bytes key_bytes"),
        ("refs", "i4", 2),
        ("unused", "i4"),
    ]
)
UNIT = np.dtype(
    [
        ("arrival_us", "i8"),
        *_int32("source kind bytes good dropped received lost discarded queued in_window"),
    ]
)

# traffic.h
QUEUE_PART = np.dtype([(name, "i8") for name in ("least", "sum", "samples")])
