"""A scene and its encodes, as values. Their files in the cache are named by all that counts."""

import hashlib
import importlib.metadata
import os
from dataclasses import dataclass
from functools import cache
from typing import BinaryIO

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.support.arrays import Array

SYNTHETIC = "synthetic"
RECIPE = 2  # raise it with any change to the pictures, the encoder's options or the files' layout
# An encode's file starts with these, [first picture, depth]. Its GOPs follow, in that order.
ENCODED = np.dtype([("bytes", "<i4"), ("mse", "<f4"), ("ssim", "<f4")])
# A picture that is shown, and the scene's picture that it stands for. A rate of 0 is mid-grey.
PAIR = np.dtype([("rate_kbps", "f8"), ("first", "i4"), ("depth", "i4"), ("picture", "i4")])


@dataclass(frozen=True)
class Footage:
    """What the user asked for."""

    path: str  # or SYNTHETIC
    digest: str  # of the file's content
    length_s: float
    width: int | None
    fps: float | None

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def key(self) -> str:
        return _key(self.digest, float(self.length_s), self.width, self.fps and float(self.fps))


@dataclass(frozen=True)
class Scene:
    """What came of it: pictures of one size, at a steady rate."""

    footage: Footage
    width: int
    height: int
    fps: float
    pictures: int
    codec: str  # PyAV's version
    remarks: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        is_ours = self.footage.path == SYNTHETIC
        return "the synthetic scene" if is_ours else self.footage.name

    def describe(self) -> str:
        size = f"{self.pictures:,} pictures of {self.width} × {self.height}, {self.fps:.4g} per s"
        return f"{self.footage.name}: {'; '.join((size, *self.remarks))}."


@dataclass(frozen=True)
class Encode:
    """A GOP from every picture of a scene, each by a fresh encoder. The scene's end ends it."""

    scene: Scene
    rate_kbps: float
    gop: int
    buffer_s: float

    @property
    def file(self) -> str:
        options = float(self.rate_kbps), self.gop, float(self.buffer_s)
        return f"{_key(self.scene.footage.key, *options)}.gops"

    @property
    def table_bytes(self) -> int:
        return self.scene.pictures * self.gop * ENCODED.itemsize

    def table(self, file: BinaryIO) -> Array | None:
        """None if the file is not whole."""
        head = os.pread(file.fileno(), self.table_bytes, 0)
        if len(head) < self.table_bytes:
            return None
        table = np.frombuffer(head, ENCODED).reshape(-1, self.gop)
        size = len(head) + table["bytes"].sum(dtype=np.int64)
        return table if size == os.fstat(file.fileno()).st_size else None


def digest_of(file: BinaryIO) -> str:
    return hashlib.file_digest(file, "sha256").hexdigest()[:32]  # type: ignore[call-overload]


@cache
def codec_version() -> str:
    try:
        return importlib.metadata.version("av")
    except importlib.metadata.PackageNotFoundError:
        raise InputError(
            "A video file or a scene needs the `video` extra. Run: pip install av"
        ) from None


def _key(*parts: object) -> str:
    return hashlib.sha256(repr((RECIPE, codec_version(), parts)).encode()).hexdigest()[:24]
