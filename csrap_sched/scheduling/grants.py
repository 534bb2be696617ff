"""What a scheduler answers."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple


class Grant(NamedTuple):
    """`length` adjacent RBs from `start`, in subframe `slot`, for one camera. Indices are from 0.

    Leave `mcs` out, and link adaptation picks it. Phone i is addressed as `frame.cameras + i`.
    """

    camera: int
    slot: int
    start: int
    length: int
    mcs: int | None = None


class Plan:
    """Grants, together with the cameras that should stream.

    Without `selected`, those are the cameras with a grant. `notes` go into a run's `notes` table,
    and the mean of each numeric one into its summary as `note_<name>`.

    `power_offsets_db` has a value for each camera, or maps some cameras to one. Each is added to
    its camera's P0 after the control delay, and holds until a later Plan changes it.
    """

    __slots__ = ("grants", "notes", "power_offsets_db", "selected")

    def __init__(
        self,
        grants: Iterable[Grant],
        selected: Iterable[int] | None = None,
        notes: Mapping[str, object] | None = None,
        *,
        power_offsets_db: Iterable[float] | Mapping[int, float] | None = None,
    ) -> None:
        self.grants = list(grants)
        self.selected = None if selected is None else list(selected)
        self.notes = dict(notes or {})
        self.power_offsets_db = power_offsets_db

    def __iter__(self) -> Iterator[Grant]:
        return iter(self.grants)

    def __repr__(self) -> str:
        powers = (
            "" if self.power_offsets_db is None else f", power_offsets_db={self.power_offsets_db}"
        )
        return f"Plan({self.grants}, selected={self.selected}, notes={self.notes}{powers})"
