"""What a scheduler answers."""

from collections.abc import Iterable, Iterator, Mapping
from operator import index
from typing import NamedTuple

from numpy.typing import ArrayLike

_MCS_TYPES = int, type(None)


class Grant(NamedTuple):
    """`length` adjacent RBs from `start`, in subframe `slot`, for one camera. Indices are from 0.

    Leave `mcs` out, and link adaptation picks it. Phone i is addressed as `frame.cameras + i`.
    """

    camera: int
    slot: int
    start: int
    length: int
    mcs: int | None = None


def plain_grant(grant: Grant) -> Grant:
    """With Python's integers. Those of numpy overflow in silence, and RBs are kept as bits."""
    ue, slot, start, length, mcs = grant
    if type(ue) is type(slot) is type(start) is type(length) is int and type(mcs) in _MCS_TYPES:
        return grant
    whole = index(ue), index(slot), index(start), index(length)
    return Grant(*whole, None if mcs is None else index(mcs))


class Plan:
    """Grants, together with the cameras that should stream.

    Without `selected`, those are the cameras with a grant. `notes` go into a run's `notes` table,
    and the mean of each numeric one into its summary as `note_<name>`.

    `power_offsets_db` has a value for each camera, or maps some cameras to one. Each is added to
    its camera's P0 after the control delay, and holds until a later Plan changes it.

    `rates_kbps` is given in the same way, each a rung of `frame.rungs_kbps`. It holds from its
    camera's first I frame after the control delay.

    The cameras in `restarts` begin a new GOP after the control delay, if they still stream.

    `allowed_rbs` is bool [ue, rb], phones included. From this frame until a later Plan changes it,
    each UE sends only on the RBs of its row, also in retransmissions.
    """

    __slots__ = (
        "allowed_rbs",
        "grants",
        "notes",
        "power_offsets_db",
        "rates_kbps",
        "restarts",
        "selected",
    )

    def __init__(
        self,
        grants: Iterable[Grant],
        selected: Iterable[int] | None = None,
        notes: Mapping[str, object] | None = None,
        *,
        power_offsets_db: Iterable[float] | Mapping[int, float] | None = None,
        rates_kbps: Iterable[float] | Mapping[int, float] | None = None,
        restarts: Iterable[int] = (),
        allowed_rbs: ArrayLike | None = None,
    ) -> None:
        self.grants = list(grants)
        self.selected = None if selected is None else list(selected)
        self.notes = dict(notes or {})
        self.power_offsets_db = power_offsets_db
        self.rates_kbps = rates_kbps
        self.restarts = list(restarts)
        self.allowed_rbs = allowed_rbs

    def __iter__(self) -> Iterator[Grant]:
        return iter(self.grants)

    def __repr__(self) -> str:
        names = "power_offsets_db", "rates_kbps", "allowed_rbs"
        orders = {name: getattr(self, name) for name in names}
        more = "".join(f", {name}={each}" for name, each in orders.items() if each is not None)
        more += f", restarts={self.restarts}" if self.restarts else ""
        return f"Plan({self.grants}, selected={self.selected}, notes={self.notes}{more})"
