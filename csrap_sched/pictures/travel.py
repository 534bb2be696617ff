"""Finds a scene's file, also on a machine that does not share the user's folders."""

from collections.abc import Iterable
from operator import methodcaller
from pathlib import Path
from typing import BinaryIO

from csrap_sched.errors import InputError
from csrap_sched.pictures import cache
from csrap_sched.pictures.scene import SYNTHETIC, Footage, Scene, digest_of


def open_footage(footage: Footage) -> BinaryIO:
    if file := cache.find(f"{footage.digest}.footage"):
        return file
    try:
        file = Path(footage.path).open("rb")  # noqa: SIM115
        is_same = digest_of(file) == footage.digest
    except OSError as error:
        raise InputError(f"{footage.path}: the scene cannot be read: {error.strerror}.") from None
    if not is_same:
        file.close()
        raise InputError(f"{footage.path}: the scene has changed since the run began.")
    file.seek(0)
    return file


def contents(scenes: Iterable[Scene]) -> dict[str, bytes]:
    """Their files, by digest, for another machine to `receive`."""
    files = {}
    for footage in _filmed(scenes):
        with open_footage(footage) as file:
            files[footage.digest] = file.read()
    return files


def receive(scenes: Iterable[Scene], files: dict[str, bytes]) -> bool:
    """Returns whether this machine now has the file of every scene."""
    for digest, content in files.items():
        cache.fetch(f"{digest}.footage", methodcaller("write", content)).close()
    try:
        for footage in _filmed(scenes):
            open_footage(footage).close()
    except InputError:
        if files:
            raise InputError(f"A worker's {cache.LIMIT} is too small for the scenes.") from None
        return False
    return True


def _filmed(scenes: Iterable[Scene]) -> list[Footage]:
    return [scene.footage for scene in scenes if scene.footage.path != SYNTHETIC]
