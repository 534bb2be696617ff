"""All GOPs of a scene at one rate: making their file, and reading them back."""

import os
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import BinaryIO

import numpy as np

from csrap_sched.pictures import cache
from csrap_sched.pictures.codec import footage, h264, measures
from csrap_sched.pictures.codec.threads import on_all_cores
from csrap_sched.pictures.scene import ENCODED, Encode
from csrap_sched.support.arrays import Array
from csrap_sched.support.progress import Advance, ignore


def table(encode: Encode, advance: Advance) -> Array:
    with cache.fetch(
        encode.file,
        lambda file: _write(encode, file, advance),
        lambda file: encode.table(file) is not None,
        lambda: advance(0),
    ) as file:
        found = encode.table(file)
    assert found is not None
    return found


def _write(encode: Encode, file: BinaryIO, advance: Advance) -> None:
    scene = encode.scene
    pictures = footage.pictures(scene, advance)
    rows = np.zeros((scene.pictures, encode.gop), ENCODED)

    def gop(first: int) -> bytes:
        own = pictures[first : first + encode.gop]
        frames, row = h264.encode_gop(encode, own), rows[first, : len(own)]
        pairs = zip(map(h264.luma, h264.decode(frames)), own[:, : scene.height], strict=True)
        row["mse"], row["ssim"] = measures.errors(pairs, scene.width, scene.height).T
        row["bytes"] = list(map(len, frames))
        return b"".join(frames)

    file.seek(encode.table_bytes)
    with on_all_cores() as pool:
        for first, data in enumerate(pool.map(gop, range(scene.pictures))):
            file.write(data)
            advance(first / scene.pictures)
    file.seek(0)
    file.write(rows.tobytes())


class Gops:
    """From the cache, or else encoded again as they are needed."""

    def __init__(self, encode: Encode) -> None:
        self._encode, self._file = encode, cache.find(encode.file)
        rows = encode.table(self._file) if self._file else None
        self._ends = None
        if rows is not None:
            self._ends = encode.table_bytes + np.append(0, rows["bytes"].cumsum(dtype=np.int64))

    def frames(self, first: int, count: int) -> list[bytes]:
        if self._file is None or self._ends is None:
            return h264.encode_gop(self._encode, self._pictures[first : first + count])
        ends = self._ends[first * self._encode.gop :][: count + 1].tolist()
        return [os.pread(self._file.fileno(), b - a, a) for a, b in pairwise(ends)]

    @cached_property
    def _pictures(self) -> Array:
        return footage.pictures(self._encode.scene, ignore)


def streams(encodes: list[Encode], cameras: list[Array], advance: Advance) -> list[bytes]:
    """For each camera's encode and PAIRs: those GOPs, each up to its depth, one after the other."""
    gops_at, joined = lru_cache(64)(Gops), []
    for encode, parts in zip(encodes, cameras, strict=True):
        frames = (
            gops_at(replace(encode, rate_kbps=rate)).frames(first, depth + 1)
            for rate, first, depth, _ in parts.tolist()
        )
        joined.append(b"".join(map(b"".join, frames)))
        advance(len(joined) / len(cameras))
    return joined
