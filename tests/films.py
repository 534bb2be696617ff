"""Small videos of our own, and scenarios that film them."""

from fractions import Fraction

import av
import numpy as np
from helpers import small

TINY = {"video.scene": "synthetic", "video.scene_width": 128, "video.scene_length_s": 2}
TINY |= {"video.rate_kbps": 64, "video.rungs_kbps": [32, 64, 128], "video.gop": 6}


def filmed(*changes):
    return small(TINY, *changes)


def write_film(path, count=20, size=(96, 64), fps=10, times_ms=None, codec="ffv1", **options):
    """A texture that drifts. Returns each picture's luma, which ffv1 keeps exactly."""
    width, height = size
    coarse = np.random.default_rng(count).integers(16, 236, (height // 4 + 1, width // 4 + 1))
    texture = np.kron(coarse, np.ones((4, 4))).astype(np.uint8)[:height, :width]
    lumas = [np.roll(texture, index, 1) for index in range(count)]
    with av.open(str(path), "w") as file:
        stream = file.add_stream(codec, Fraction(fps).limit_denominator(1001), options)
        stream.width, stream.height = size
        stream.pix_fmt = "yuvj420p" if codec == "mjpeg" else "yuv420p"
        if times_ms is not None:
            stream.codec_context.time_base = Fraction(1, 1000)
        for index, luma in enumerate(lumas):
            planes = np.stack([luma, *np.full((2, height, width), 128, np.uint8)])
            frame = av.VideoFrame.from_ndarray(planes, "yuv444p")
            if times_ms is not None:
                frame.pts, frame.time_base = times_ms[index], Fraction(1, 1000)
            file.mux(stream.encode(frame))
        file.mux(stream.encode())
    return np.array(lumas)
