"""One GOP, by a fresh x264. It is a pure function of its pictures and its rate.

So GOPs can be joined at their I frames, and one that is cut short is the start of the whole.
"""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

import av
import numpy as np

from csrap_sched.pictures.scene import Encode
from csrap_sched.support.arrays import Array

# NAL type 6, up to the next unit. x264 opens each stream with its options, which no camera would.
_SEI = re.compile(rb"\x00?\x00\x00\x01\x06.*?(?=\x00?\x00\x00\x01)", re.S)


def encode_gop(encode: Encode, pictures: Array) -> list[bytes]:
    """A video frame for each picture, in Annex B. The first carries the parameter sets."""
    scene, rate = encode.scene, max(round(encode.rate_kbps), 1)
    fps = Fraction(scene.fps).limit_denominator(1001)
    x264: Any = av.CodecContext.create("libx264", "w")
    x264.width, x264.height, x264.pix_fmt = scene.width, scene.height, "yuv420p"
    x264.framerate, x264.time_base = fps, 1 / fps
    x264.bit_rate, x264.gop_size, x264.max_b_frames = 1000 * rate, encode.gop, 0
    x264.thread_count = 1  # with cpu-independent, the same bits on every machine
    buffer = max(round(rate * encode.buffer_s), 1)
    x264.options = {
        "preset": "veryfast",
        "tune": "zerolatency",
        "x264-params": f"cpu-independent=1:scenecut=0:vbv-maxrate={rate}:vbv-bufsize={buffer}",
    }
    frames = []
    for index, picture in enumerate(pictures):
        frame = av.VideoFrame.from_ndarray(picture, "yuv420p")
        frame.pts = index
        (packet,) = x264.encode(frame)
        frames.append(bytes(packet) if index else _SEI.sub(b"", bytes(packet)))
    return frames


def decode(frames: Iterable[bytes]) -> Iterator[av.VideoFrame]:
    """A picture for each video frame, from an I frame on."""
    decoder: Any = av.CodecContext.create("h264", "r")
    decoder.thread_count = 1
    for frame in frames:
        (picture,) = decoder.decode(av.Packet(frame))
        yield picture


def luma(picture: av.VideoFrame) -> Array:
    plane: Any = picture.planes[0]
    rows = np.frombuffer(plane, np.uint8).reshape(-1, plane.line_size)
    return rows[: picture.height, : picture.width]
