"""Turns a user's video into a scene: raw pictures of one even size, at a steady rate."""

import contextlib
import itertools
import json
import math
import os
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

import av
import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.pictures import cache, timing, travel
from csrap_sched.pictures.codec import synthetic
from csrap_sched.pictures.codec.containers import bare_rate, is_bare, opened, steady_rate
from csrap_sched.pictures.scene import SYNTHETIC, Footage, Scene
from csrap_sched.support.arrays import Array
from csrap_sched.support.progress import Advance

SIDES = 32, 4096  # the least and the most pixels
MOST_PIXELS = 2e9  # in all of a scene's pictures: 3 GB
MOST_FPS = 120
END = b"the last picture ends here"
SMALLER = "Lower video.scene_length_s, video.scene_width or video.scene_fps."


class _Original(NamedTuple):
    width: int
    height: int
    fps: float
    times_s: Array  # of its pictures, from 0, up to the length that is used
    remarks: list[str]
    is_steady: bool = True


def facts(footage: Footage, advance: Advance) -> list[Any]:
    """The scene's width, height, frame rate, number of pictures, and remarks."""
    original = _survey(footage)
    width, height, fps = _form(footage, original)
    remarks = original.remarks
    if (width, height) != original[:2]:
        how = "scaled" if original.width - width > 1 else "cut to even sides"
        remarks.append(f"{how} from {original.width} × {original.height}")
    if not original.is_steady:
        remarks.append("its frame rate varies, so pictures are dropped or repeated to steady it")
    with _raw(footage, advance) as file:
        count = _size(file) // (width * height * 3 // 2)
    found = [width, height, fps, count, remarks]
    text = json.dumps(found).encode()
    cache.fetch(f"{footage.key}.json", lambda f: f.write(text), lambda f: f.read() == text).close()
    return found


def pictures(scene: Scene, advance: Advance) -> Array:
    """[picture, row, column] in YUV 4:2:0: the rows of luma, then half as many of colour."""
    shape = scene.pictures, scene.height * 3 // 2, scene.width
    with _raw(scene.footage, lambda share: advance(0)) as file:
        if _size(file) != math.prod(shape):
            raise InputError(f"{scene.footage.path}: this PyAV decodes it in another way.")
        return np.asarray(np.memmap(file, np.uint8, "r", shape=shape))


def _size(file: BinaryIO) -> int:
    """Of the pictures, without the mark that ends their file."""
    return max(os.fstat(file.fileno()).st_size - len(END), 0)


def _raw(footage: Footage, advance: Advance) -> BinaryIO:
    def write(file: BinaryIO) -> None:
        original = _survey(footage)
        width, height, fps = _form(footage, original)
        times = original.times_s
        # Each picture stands for the ticks that are nearest to its own span.
        ticks = np.floor(np.append(times, times[-1] + 1 / original.fps) * fps + 0.5 - 1e-6)
        convert, frames = _Converter(width, height), _frames(footage)
        with contextlib.closing(frames):
            for index, frame in enumerate(itertools.islice(frames, len(times))):
                if repeats := int(ticks[index + 1] - ticks[index]):
                    file.writelines([convert(frame).tobytes()] * repeats)
                advance(index / len(times))
        if not file.tell():
            raise InputError(f"{footage.path}: none of its pictures can be decoded.")
        file.write(END)

    def is_whole(file: BinaryIO) -> bool:
        return os.pread(file.fileno(), len(END), _size(file)) == END

    return cache.fetch(f"{footage.key}.yuv", write, is_whole, lambda: advance(0))


def _survey(footage: Footage) -> _Original:
    """Without decoding, so that a file past a limit is refused at once."""
    if footage.path == SYNTHETIC:
        times = np.arange(synthetic.PICTURES) / synthetic.FPS
        remark = "drawn by csrap-sched, and no real footage"
        original = _Original(synthetic.WIDTH, synthetic.HEIGHT, synthetic.FPS, times, [remark])
    else:
        with travel.open_footage(footage) as file, opened(file, footage.path) as stream:
            original = _survey_stream(stream, footage)
    used = original.times_s[original.times_s < footage.length_s - 1e-6]
    if len(used) < len(original.times_s):
        original.remarks.append(f"only its first {footage.length_s:g} s (video.scene_length_s)")
    return original._replace(times_s=used)


def _survey_stream(stream: Any, footage: Footage) -> _Original:
    every = (packet for packet in stream.container.demux(stream) if packet.size)
    packets = itertools.dropwhile(lambda packet: not packet.is_keyframe, every)
    most = math.ceil(footage.length_s * 1000)
    rows = [
        (p.dts if p.pts is None else p.pts, p.is_keyframe) for p in itertools.islice(packets, most)
    ]
    if len(rows) < 2:
        raise InputError(f"{footage.path}: it is too short: a scene needs more than one picture.")
    size = stream.codec_context.width, stream.codec_context.height
    stamps, is_key = np.array(rows, float).T
    if is_bare(stream) or np.isnan(stamps).any() or not np.ptp(stamps):
        if not (fps := bare_rate(stream) or footage.fps):
            raise InputError(f"{footage.path}: it has no frame rate. Give it as video.scene_fps.")
        return _Original(*size, fps, np.arange(len(stamps)) / fps, [])
    times, remarks = timing.on_one_clock((stamps - stamps.min()) * float(stream.time_base), is_key)
    times = np.sort(times) - times.min()
    if footage.fps and (paused := timing.pauses(times)).any():
        times[1:] -= np.where(paused, paused - np.median(np.diff(times)), 0).cumsum()
        remarks.append(f"its pause of {paused.max():,.3g} s is closed")
    used = max(int(np.searchsorted(times, footage.length_s)), 2)
    remarks += timing.pause_remarks(times[:used], "video.scene_fps")
    if fps := steady_rate(times[:used], stream.guessed_rate):
        return _Original(*size, fps, np.arange(len(times)) / fps, remarks)
    fps = float(f"{timing.frame_rate(times[:used])[0]:.4g}")
    return _Original(*size, fps, times, remarks, False)


def _form(footage: Footage, original: _Original) -> tuple[int, int, float]:
    """The scene's width, height and frame rate."""
    scale = min((footage.width or math.inf) / max(original.width, 1), 1)
    width, height = (round(side * scale) // 2 * 2 for side in original[:2])
    fps = footage.fps or original.fps
    if not SIDES[0] <= min(width, height) <= max(width, height) <= SIDES[1]:
        remedy = " Scale it down with video.scene_width." * (max(width, height) > SIDES[1])
        raise InputError(
            f"{footage.path}: its pictures would be {width} × {height}; "
            f"each side must be from {SIDES[0]} to {SIDES[1]:,} pixels.{remedy}"
        )
    if not (1 <= fps <= MOST_FPS and original.fps):
        raise InputError(
            f"{footage.path}: it has {fps:.4g} pictures per s; the limits are 1 and {MOST_FPS}. "
            "Choose a rate with video.scene_fps."
        )
    if (pixels := width * height * fps * original.times_s[-1]) > MOST_PIXELS:
        raise InputError(
            f"{footage.path}: its pictures have {pixels / 1e9:.1f} billion pixels in all, over "
            f"the limit of {MOST_PIXELS / 1e9:g} billion. {SMALLER}"
        )
    return width, height, fps


def _frames(footage: Footage) -> Any:
    if footage.path == SYNTHETIC:
        return (av.VideoFrame.from_ndarray(each, "rgb24") for each in synthetic.pictures())
    return _decoded(footage)


def _decoded(footage: Footage) -> Iterator[av.VideoFrame]:
    with travel.open_footage(footage) as file, opened(file, footage.path) as stream:
        has_key = False  # a recording may start in mid-GOP
        for packet in stream.container.demux(stream):
            if has_key := has_key or packet.is_keyframe:
                yield from packet.decode()


class _Converter:
    """To YUV 4:2:0, with the same result on every processor. The input's size may change."""

    def __init__(self, width: int, height: int) -> None:
        self._size = width, height
        self._form: object = None

    def __call__(self, frame: av.VideoFrame) -> Array:
        width, height = self._size
        if (form := (frame.width, frame.height, frame.format.name)) != self._form:
            self._form, graph = form, av.filter.Graph()
            self._graph = graph
            graph.link_nodes(
                graph.add("buffer", "video_size={}x{}:pix_fmt={}:time_base=1".format(*form)),
                graph.add("crop", f"{frame.width // 2 * 2}:{frame.height // 2 * 2}:0:0"),
                graph.add("scale", f"{width}:{height}:flags=area+bitexact+accurate_rnd"),
                graph.add("format", "yuv420p"),
                graph.add("buffersink"),
            ).configure()
        self._graph.vpush(frame)
        return self._graph.vpull().to_ndarray()
