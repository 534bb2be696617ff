"""What a scenario's files hold. Read once, where the user is, and sent along with each run."""

from dataclasses import dataclass

from csrap_sched.pictures.scene import Scene
from csrap_sched.readers.video.clip import Clip
from csrap_sched.support.arrays import Array
from csrap_sched.world.motion.tracks import Tracks
from csrap_sched.world.radio.masts import Layout
from csrap_sched.world.site.buildings import Buildings
from csrap_sched.world.site.geography import Ground
from csrap_sched.world.site.views import Cameras, Targets


@dataclass(frozen=True, eq=False)
class Inputs:
    cameras: Cameras | None = None
    targets: Targets | None = None  # those of `tracks` too, where each is first present
    buildings: Buildings | None = None
    clip: Clip | None = None
    ground: Ground | None = None
    notes: tuple[str, ...] = ()  # what was read, cropped, skipped and filled in
    too_wide: str | None = None  # why the cells cannot serve the site
    layout: Layout | None = None  # from a file of masts
    scenes: tuple[Scene, ...] = ()
    losses_db: Array | None = None  # [ue, cell], from a file: of the cameras, or of the phones too
    warnings: tuple[str, ...] = ()  # why the results may not mean what the user thinks
    tracks: Tracks | None = None

    @property
    def remarks(self) -> list[str]:
        return [*self.notes, *self.labelled_warnings]

    @property
    def labelled_warnings(self) -> list[str]:
        return [f"Warning: {warning}" for warning in self.warnings]
