"""What each camera would encode and each phone would send, whatever the scheduler does."""

import math
from dataclasses import dataclass

import numpy as np

from csrap_sched.lte.tables import FRAME_S, RLC_HEADER_BYTES
from csrap_sched.pictures.scene import Scene
from csrap_sched.readers.video.clip import I_FRAME, P_FRAME
from csrap_sched.scenario.settings import PhoneSettings
from csrap_sched.scenario.video_settings import VideoSettings
from csrap_sched.support.arrays import Array

PACKET_HEADER_BYTES = 12 + 28 + 2 + 1.5  # RTP, UDP and IPv4, PDCP, RLC's length field
PHONE_PACKET_BYTES = 1200


@dataclass(frozen=True, eq=False)
class Source:
    """Video frames, or a phone's bursts, in coding order. Time 0 opens the measured window."""

    capture_s: Array
    until_s: Array  # the next capture
    kind: Array
    bytes: Array
    key_bytes: Array  # the size as an I frame
    refs: Array  # [frame, 2]: the frames that it depends on, or -1
    packet_bytes: int
    gop: int = 0  # if set, the encoder counts its own GOPs from where it starts
    queue_limit_bytes: int | None = None
    picture: Array | None = None  # with a scene, whose encodes then give the sizes


def demand_bits(video: VideoSettings, rate_kbps: Array, fps: Array | float) -> Array:
    """R_k: one frame's worth of video, with headers and headroom."""
    bytes_per_s = rate_kbps * 125
    if video.count_headers:
        # A video frame's last packet is half full on average.
        packets_per_s = np.maximum(bytes_per_s / video.packet_bytes + fps / 2, fps)
        bytes_per_s = bytes_per_s + packets_per_s * PACKET_HEADER_BYTES + RLC_HEADER_BYTES / FRAME_S
    return np.asarray(np.ceil(np.round(bytes_per_s * 8 * FRAME_S * (1 + video.headroom), 6)))


def first_capture_s(rng: np.random.Generator, start_s: float, gop_s: float, fps: float) -> float:
    """Cameras come on across the warm-up, so that their I frames do not coincide."""
    return start_s + rng.random() * max(min(gop_s, -start_s), 1 / fps)


def synthetic_video(
    video: VideoSettings, rate_kbps: float, span_s: tuple[float, float], rng: np.random.Generator
) -> Source:
    first = first_capture_s(rng, span_s[0], video.gop / video.fps, video.fps)
    count = max(math.ceil((span_s[1] - first) * video.fps), 1)
    times = first + np.arange(count + 1) / video.fps
    sigma = math.sqrt(math.log1p(video.size_variation**2))
    p_bytes = rate_kbps * 125 * video.gop / video.fps / (video.i_to_p_ratio + video.gop - 1)
    sizes = p_bytes * rng.lognormal(-(sigma**2) / 2, sigma, count)
    return Source(
        times[:-1],
        times[1:],
        np.full(count, P_FRAME),
        whole_bytes(sizes),
        whole_bytes(sizes * video.i_to_p_ratio),
        _chain(count),
        video.packet_bytes,
        video.gop,
    )


def filmed_video(
    video: VideoSettings,
    scene: Scene,
    start_s: float,
    span_s: tuple[float, float],
    rng: np.random.Generator,
) -> Source:
    """`start_s` is the scene's time at its first capture, or NaN for any."""
    first = first_capture_s(rng, span_s[0], video.gop / scene.fps, scene.fps)
    count = max(math.ceil((span_s[1] - first) * scene.fps), 1)
    times = first + np.arange(count + 1) / scene.fps
    drawn = int(rng.integers(scene.pictures))
    start = drawn if math.isnan(start_s) else round(start_s * scene.fps)
    unused = np.zeros(count, int)
    return Source(
        times[:-1],
        times[1:],
        np.full(count, P_FRAME),
        unused,
        unused,
        _chain(count),
        video.packet_bytes,
        video.gop,
        picture=(start + np.arange(count)) % scene.pictures,
    )


def _chain(count: int) -> Array:
    """Each video frame refers to the one before."""
    return np.column_stack([np.arange(count) - 1, np.full(count, -1)])


def phone_traffic(
    phones: PhoneSettings, rbs: int, span_s: tuple[float, float], rng: np.random.Generator
) -> Source:
    limit = None
    if phones.traffic == "full-buffer":
        # More than the whole band can carry, offered only while less than 30 ms of it waits.
        gap_s, size, limit = 0.005, rbs * 500, rbs * 3000
    else:
        size = phones.burst_bytes if phones.traffic == "bursty" else PHONE_PACKET_BYTES
        gap_s = size / (phones.rate_kbps * 125)
    expected = (span_s[1] - span_s[0]) / gap_s
    if phones.traffic == "bursty":
        steps = rng.exponential(size=math.ceil(expected + 6 * math.sqrt(expected) + 10)).cumsum()
    else:
        steps = rng.random() + np.arange(math.ceil(expected))
    times = span_s[0] + steps * gap_s
    sizes = np.full(len(times), size)
    kinds, refs = np.full(len(times), I_FRAME), np.full((len(times), 2), -1)
    return Source(
        times, times, kinds, sizes, sizes, refs, PHONE_PACKET_BYTES, queue_limit_bytes=limit
    )


def whole_bytes(sizes: Array) -> Array:
    return np.asarray(np.clip(np.rint(sizes), 1, 2**30), np.int64)
