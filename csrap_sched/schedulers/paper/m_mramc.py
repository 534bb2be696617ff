"""m-MRAMC (Section IV-E): further views of each target, scheduled jointly with other traffic."""

import itertools

import numpy as np

from csrap_sched import Frame, Grant, InputError
from csrap_sched.schedulers import mramc
from csrap_sched.toolkit import Array, Grid, by_length, shortest


class MMramc:
    """MRAMC, then more views per target, in competition with other traffic by RBs / alpha.

    `views` is a number, or "max" for as many as fit. Left out, it is what the site asks for, or
    "max" if the site asks for nothing. A camera's alpha is 1, and `alpha` is that of the phones.
    """

    def __init__(self, views: int | str | None = None, alpha: float = 1) -> None:
        views = int(views) if isinstance(views, np.integer) else views
        if not (views in (None, "max") or (type(views) is int and views >= 1)):
            raise InputError(f"m-mramc: views must be 1 or more, or max, not {views!r}.")
        if not (isinstance(alpha, int | float | np.number) and alpha > 0):
            raise InputError(f"m-mramc: alpha must be above 0, not {alpha!r}.")
        self._views, self._alpha = views, alpha

    def __call__(self, frame: Frame) -> list[Grant]:
        grid = Grid(frame, mramc(frame))  # first views come before everything else
        wanted = self._views if isinstance(self._views, int) else np.inf
        is_by_site = self._views is None and frame.has_views_wanted
        limit = frame.views_wanted if is_by_site else np.full(frame.targets, wanted)
        waiting = np.ones(frame.cameras, bool)
        waiting[[grant.camera for grant in grid.grants]] = False
        views = frame.covers[~waiting].sum(axis=0)
        phones = _Phones(frame, grid)
        for level in itertools.count(2):
            while True:
                short = views < np.minimum(level, limit)
                helpful = waiting & frame.covers[:, short].any(axis=1)
                camera = _cheapest(frame, grid, helpful)
                if camera is None:
                    break
                phone = phones.cheapest()
                if phone and phone.length / self._alpha < camera.length:
                    phones.serve(phone)
                    continue
                grid.add(camera)
                waiting[camera.camera] = False
                views += frame.covers[camera.camera]
            if not (views >= level)[level < limit].any():
                break
        while phone := phones.cheapest():
            phones.serve(phone)
        return grid.grants


def _cheapest(frame: Frame, grid: Grid, cameras: Array) -> Grant | None:
    """The shortest free run of any of these cameras."""
    if not cameras.any():
        return None
    lengths = grid.fitting(frame.candidates) * cameras[:, None]
    camera = int(shortest(lengths).argmin())
    return grid.first_fit(camera, by_length(lengths[camera]))


class _Phones:
    """Each phone asks for its backlog, a portion at a time, in as many slots as that takes."""

    def __init__(self, frame: Frame, grid: Grid) -> None:
        self._frame, self._grid = frame, grid
        self._backlog = dict(enumerate((8 * frame.phone_buffer_bytes).tolist(), frame.cameras))
        self._portion = dict(enumerate(frame.phone_demand_bits.tolist(), frame.cameras))
        self._slots = dict.fromkeys(self._backlog, 0)  # in which it has a grant
        self._runs: dict[tuple[int, float], list[tuple[int, int]]] = {}

    def cheapest(self) -> Grant | None:
        offers = []
        for ue in [ue for ue, bits in self._backlog.items() if bits > 0]:
            if offer := self._grid.first_fit(ue, self._candidates(ue)):
                offers.append(offer)
            else:
                del self._backlog[ue]
        # Among equals, the phone that has had the fewest slots, so that none is starved.
        return min(offers, key=lambda g: (g.length, self._slots[g.camera]), default=None)

    def serve(self, grant: Grant) -> None:
        self._grid.add(grant)
        self._backlog[grant.camera] -= self._portion[grant.camera]
        self._slots[grant.camera] += 1

    def _candidates(self, ue: int) -> list[tuple[int, int]]:
        bits = min(max(self._backlog[ue], self._frame.least_block_bits), self._portion[ue])
        if (ue, bits) not in self._runs:
            self._runs[ue, bits] = list(by_length(self._frame.candidates_for(ue, bits)))
        return self._runs[ue, bits]
