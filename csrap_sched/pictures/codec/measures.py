"""FFmpeg's own measures of a picture against another, in luma."""

import contextlib
import gc
import json
import os
from collections.abc import Iterable, Iterator
from typing import Any

import av
import numpy as np

from csrap_sched.support.arrays import Array

# What is shown, and what is true. They are not copied, and FFmpeg's SSIM may read a few bytes past
# the last row, so each must be part of a larger array.
Pairs = Iterable[tuple[Array, Array]]


def errors(pairs: Pairs, width: int, height: int) -> Array:
    """[pair, 2]: the mean squared error, and the SSIM."""
    graph, shown, true = _graph(width, height)
    split, psnr, ssim = graph.add("split"), graph.add("psnr"), graph.add("ssim")
    true.link_to(split)
    shown.link_to(psnr)
    split.link_to(psnr, 0, 1)
    psnr.link_to(ssim)
    split.link_to(ssim, 1, 1)
    ssim.link_to(graph.add("buffersink"))
    keys = "lavfi.psnr.mse.y", "lavfi.ssim.Y"
    found = [[frame.metadata[key] for key in keys] for frame in _run(graph, shown, true, pairs)]
    return np.array(found, float).reshape(-1, 2)


def vmaf(pairs: Pairs, width: int, height: int) -> Array:
    """[pair]. Each score also depends on the motion from the true picture before it and after."""
    with os.fdopen(os.memfd_create("csrap-vmaf")) as log:
        graph, shown, true = _graph(width, height, "yuv420p")
        scorer = graph.add("libvmaf", f"log_fmt=json:log_path=/proc/self/fd/{log.fileno()}")
        shown.link_to(scorer)
        true.link_to(scorer, 0, 1)
        scorer.link_to(graph.add("buffersink"))
        colour = np.full((height // 2, width), 128, np.uint8)
        whole = ((np.vstack([a, colour]), np.vstack([b, colour])) for a, b in pairs)
        for _ in _run(graph, shown, true, whole, "yuv420p"):
            pass
        del graph, shown, true, scorer  # the scores are written when the filter is freed
        gc.collect()
        return np.array([frame["metrics"]["vmaf"] for frame in json.load(log)["frames"]])


def _graph(width: int, height: int, form: str = "gray") -> tuple[Any, Any, Any]:
    graph = av.filter.Graph()
    graph.threads = 1
    options = f"video_size={width}x{height}:pix_fmt={form}:time_base=1"
    return graph, graph.add("buffer", options), graph.add("buffer", options)


def _run(graph: Any, shown: Any, true: Any, pairs: Pairs, form: str = "gray") -> Iterator[Any]:
    graph.configure()
    for index, pair in enumerate(pairs):
        for source, picture in zip((shown, true), pair, strict=True):
            frame = av.VideoFrame.from_numpy_buffer(picture, form)
            frame.pts = index
            source.push(frame)
        yield from _ready(graph)
    shown.push(None)
    true.push(None)
    yield from _ready(graph)


def _ready(graph: Any) -> Iterator[Any]:
    with contextlib.suppress(av.BlockingIOError, av.EOFError):
        while True:
            yield graph.vpull()
