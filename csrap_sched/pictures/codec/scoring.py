"""The error of pictures that stood in for others, as a frozen one does."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np

from csrap_sched.pictures.codec import footage, h264, measures
from csrap_sched.pictures.codec.gops import Gops
from csrap_sched.pictures.codec.threads import on_all_cores
from csrap_sched.pictures.scene import Encode
from csrap_sched.support.arrays import Array
from csrap_sched.support.progress import Advance

MID_GREY = 128
BATCH = 64  # pairs for one thread at a time


def errors(encode: Encode, pairs: Array, advance: Advance) -> Array:
    """[pair, 2]: the mean squared error and the SSIM. `pairs` are PAIRs, in rising order."""
    scene = encode.scene
    true = footage.pictures(scene, advance)[:, : scene.height]

    def of_batch(start: int) -> Array:
        shown = _shown(encode, pairs[start : start + BATCH])
        both = ((picture, true[number]) for picture, number in shown)
        return measures.errors(both, scene.width, scene.height)

    batches = []
    with on_all_cores() as pool:
        for batch in pool.map(of_batch, range(0, len(pairs), BATCH)):
            batches.append(batch)
            advance(min(len(batches) * BATCH / len(pairs), 1))
    return np.concatenate(batches)


def vmaf(encode: Encode, pairs: Array, advance: Advance) -> Array:
    """[pair]. VMAF looks at motion, so each picture goes between its true neighbours."""
    scene = encode.scene
    true = footage.pictures(scene, advance)[:, : scene.height]
    is_wanted: list[bool] = []

    def sequence() -> Iterator[tuple[Array, Array]]:
        last = None
        for done, (shown, picture) in enumerate(_shown(encode, pairs), 1):
            if last is None or picture != (last + 1) % len(true):
                for neighbour in ([] if last is None else [last + 1]) + [picture - 1]:
                    is_wanted.append(False)
                    yield (true[neighbour % len(true)],) * 2
            is_wanted.append(True)
            yield shown, true[last := picture]
            advance(done / len(pairs))
        is_wanted.append(False)
        yield (true[((last or 0) + 1) % len(true)],) * 2

    return measures.vmaf(sequence(), scene.width, scene.height)[is_wanted]


def _shown(encode: Encode, pairs: Array) -> Iterator[tuple[Array, int]]:
    """Each pair's picture as it was shown, and the number of the true one."""
    # With a row to spare, as `measures.Pairs` asks.
    grey = np.full((encode.scene.height + 1, encode.scene.width), MID_GREY, np.uint8)[:-1]
    gops_at = cache(lambda rate: Gops(replace(encode, rate_kbps=rate)))
    for (rate, first), same_gop in groupby(pairs.tolist(), lambda pair: pair[:2]):
        wanted = [pair[2:] for pair in same_gop]
        decoded = h264.decode(gops_at(rate).frames(first, wanted[-1][0] + 1) if rate else [])
        shown, reached = grey, -1
        for depth, picture in wanted:
            while rate and reached < depth:
                shown, reached = h264.luma(next(decoded)), reached + 1
            yield shown, picture
