"""Draws panels of tiles, side by side, as a video or as one picture."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

import av
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from csrap_sched.pictures.codec import h264
from csrap_sched.pictures.codec.gops import Gops
from csrap_sched.pictures.codec.scoring import MID_GREY
from csrap_sched.pictures.panel import FROZEN, OFF, Panel
from csrap_sched.support.arrays import Array
from csrap_sched.support.progress import Advance

SIZE = 1920, 1080  # at most
HEADER, MARGIN, GAP = 36, 8, 4  # pixels
WIDEST_TILE = 640
BACKGROUND, ALARM = (18, 18, 18), (213, 45, 20)


def video(panels: list[Panel], fps: float, path: str, advance: Advance) -> None:
    with av.open(path, "w", format="mp4", options={"movflags": "faststart"}) as out:
        stream: Any = out.add_stream("libx264", Fraction(fps).limit_denominator(1001))
        stream.options, stream.pix_fmt = {"preset": "veryfast", "crf": "20"}, "yuv420p"
        for index, picture in enumerate(_pictures(panels, SIZE)):
            if index == 0:
                stream.width, stream.height = picture.size
            out.mux(stream.encode(av.VideoFrame.from_ndarray(np.asarray(picture), "rgb24")))
            advance(index / len(panels[0].times_s))
        out.mux(stream.encode())


def still(panel: Panel, size: tuple[int, int], advance: Advance) -> Array:
    """[row, column, RGB]"""
    return np.asarray(next(_pictures([panel], size)))


def _pictures(panels: list[Panel], size: tuple[int, int]) -> Iterator[Image.Image]:
    painters = [_Painter(panel, size[0] // len(panels), size[1]) for panel in panels]
    width, height = sum(p.size[0] for p in painters), max(p.size[1] for p in painters)
    for index in range(len(panels[0].times_s)):
        picture, left = Image.new("RGB", (width, height), BACKGROUND), 0
        for painter in painters:
            picture.paste(painter.paint(index), (left, 0))
            left += painter.size[0]
        yield picture


class _Painter:
    def __init__(self, panel: Panel, width: int, height: int) -> None:
        self._panel, count = panel, len(panel.labels)
        shape = panel.encodes[0].scene.height / panel.encodes[0].scene.width

        def tile_width(across: int) -> int:
            rows = math.ceil(count / across)
            by_height = ((height - HEADER - MARGIN) / rows - GAP) / shape
            return int(min((width - 2 * MARGIN) / across - GAP, by_height, WIDEST_TILE))

        self._across = max(range(count, 0, -1), key=lambda n: (tile_width(n), -(-count % n)))
        self._tile = tile_width(self._across), int(tile_width(self._across) * shape)
        right, bottom = self._corner(self._across * math.ceil(count / self._across) - 1)
        ends = right + self._tile[0] + MARGIN, bottom + self._tile[1] + MARGIN
        self.size = ends[0] + ends[0] % 2, ends[1] + ends[1] % 2
        self._heading = ImageFont.truetype(panel.font, 17)
        self._font = ImageFont.truetype(panel.font, min(max(self._tile[0] // 14, 10), 18))
        self._gops_at = cache(lambda n, rate: Gops(replace(panel.encodes[n], rate_kbps=rate)))
        self._shown: dict[tuple[Any, ...], Image.Image] = {}
        self._decoders: dict[tuple[Any, ...], Iterator[tuple[int, av.VideoFrame]]] = {}

    def paint(self, index: int) -> Image.Image:
        picture, tiles = Image.new("RGB", self.size, BACKGROUND), self._panel.tiles[index]
        keys = tiles[["scene", "rate_kbps", "first", "depth"]].tolist()
        self._shown = {key: self._shown.get(key) or self._decode(key) for key in sorted(set(keys))}
        self._decoders = {key: self._decoders[key] for key in self._decoders.keys() & set(keys)}
        draw, clock = ImageDraw.Draw(picture), f"{self._panel.times_s[index]:.1f} s"
        room = self.size[0] - 4 * MARGIN - self._heading.getlength(clock)
        draw.text(
            (MARGIN, MARGIN), _fit(self._panel.title, self._heading, room), font=self._heading
        )
        draw.text((self.size[0] - MARGIN, MARGIN), clock, font=self._heading, anchor="ra")
        for number, (key, tile) in enumerate(zip(keys, tiles, strict=True)):
            shown = self._shown[key]
            picture.paste(
                shown.point(lambda v: v // 3) if tile["state"] == OFF else shown,
                self._corner(number),
            )
            self._mark(draw, number, tile)
        return picture

    def _corner(self, number: int) -> tuple[int, int]:
        row, column = divmod(number, self._across)
        return MARGIN + column * (self._tile[0] + GAP), HEADER + row * (self._tile[1] + GAP)

    def _mark(self, draw: ImageDraw.ImageDraw, number: int, tile: Any) -> None:
        (left, top), font = self._corner(number), self._font
        right, bottom = left + self._tile[0] - 1, top + self._tile[1] - 1
        state = "off" if tile["state"] == OFF else f"{tile['psnr_db']:.0f} dB"
        if is_frozen := tile["state"] == FROZEN:
            draw.rectangle((left, top, right, bottom), outline=ALARM, width=3)
            state = f"FROZEN {tile['stale_s']:.1f} s" if tile["rate_kbps"] else "NO PICTURE"
        label = _fit(self._panel.labels[number], font, self._tile[0] - 6)
        for words, place, anchor, colour in (
            (label, (left + 3, top + 3), "lt", BACKGROUND),
            (state, (left + 3, bottom - 3), "lb", ALARM if is_frozen else BACKGROUND),
        ):
            x0, y0, x1, y1 = draw.textbbox(place, words, font, anchor)
            draw.rectangle((x0 - 3, y0 - 3, x1 + 3, y1 + 3), colour)
            draw.text(place, words, "white", font, anchor)

    def _decode(self, key: tuple[Any, ...]) -> Image.Image:
        """A decoder is kept under the picture that it gave last, and goes on from there."""
        scene, rate, first, depth = key
        if not rate:
            return Image.new("RGB", self._tile, (MID_GREY,) * 3)
        earlier = max((k for k in self._decoders if k[:3] == key[:3] and k < key), default=None)
        if earlier:
            decoder = self._decoders.pop(earlier)
        else:
            encode = self._panel.encodes[scene]
            count = min(encode.gop, encode.scene.pictures - first)
            decoder = enumerate(h264.decode(self._gops_at(scene, rate).frames(first, count)))
        self._decoders[key] = decoder
        frame = next(frame for reached, frame in decoder if reached == depth)
        scale = min(self._tile[0] / frame.width, self._tile[1] / frame.height)
        width, height = round(frame.width * scale), round(frame.height * scale)
        small = frame.to_ndarray(width=width, height=height, format="rgb24", interpolation="AREA")
        tile = Image.new("RGB", self._tile, BACKGROUND)
        tile.paste(Image.fromarray(small), ((tile.width - width) // 2, (tile.height - height) // 2))
        return tile


def _fit(words: str, font: ImageFont.FreeTypeFont, width: float) -> str:
    words = " ".join(words.split())[:200]
    while len(words) > 1 and font.getlength(words) > width:
        words = words[:-2] + "…"
    return words
