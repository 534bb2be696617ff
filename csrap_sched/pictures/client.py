"""Asks the codec's process for what the cache does not have.

PyAV's FFmpeg is under the GPL, version 3, and ns-3 under version 2 alone, so they never share a
process. A damaged file then cannot crash the caller, either.
"""

import contextlib
import json
from pathlib import Path
from typing import Any

from csrap_sched.errors import InputError, RunError
from csrap_sched.pictures import cache
from csrap_sched.pictures.scene import SYNTHETIC, Encode, Footage, Scene, codec_version, digest_of
from csrap_sched.support import helper_process
from csrap_sched.support.arrays import Array
from csrap_sched.support.progress import ReportProgress
from csrap_sched.support.text_files import check_file

MAX_FILE_BYTES = 2**30


def open_scene(path: str, length_s: float, width: int | None, fps: float | None) -> Scene:
    digest = SYNTHETIC
    if path != SYNTHETIC:
        check_file(Path(path), MAX_FILE_BYTES)
        try:
            with Path(path).open("rb") as file:
                digest = digest_of(file)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}.") from None
    footage = Footage(path, digest, length_s, width, fps)
    facts = None
    if known := cache.find(f"{footage.key}.json"):
        with known, contextlib.suppress(ValueError):
            facts = json.load(known)
    *size, remarks = facts or call(f"Reading {footage.name}", None, "footage.facts", footage)
    return Scene(footage, *size, codec_version(), tuple(remarks))  # type: ignore[call-arg]


def encoded(encode: Encode, report: ReportProgress | None = None) -> Array:
    """[first picture, depth]: the bytes, the mean squared error and the SSIM of each picture."""
    if encode.scene.codec != codec_version():
        raise RunError(
            f"This machine has PyAV {codec_version()}, and the scene was read with "
            f"{encode.scene.codec}. Their encodes may differ, so install the same on all."
        )
    if file := cache.find(encode.file):
        with file:
            if (table := encode.table(file)) is not None:
                return table
    title = f"Encoding {encode.scene.label} at {encode.rate_kbps:g} kbit/s"
    return call(title, report, "gops.table", encode)


def ahead() -> contextlib.AbstractContextManager[None]:
    """Load the codec while the caller does something else, for the first call made within."""
    return helper_process.ahead("pictures.codec.scoring")


def call(title: str, report: ReportProgress | None, job: str, *arguments: Any) -> Any:
    """Run `codec.<job>(*arguments, advance)` in a helper process."""
    codec_version()
    return helper_process.call(title, report, f"pictures.codec.{job}", *arguments)
