"""A run's tables, each with why a run may lack it."""

from functools import cached_property
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd  # noqa: F401


class _Table(cached_property["pd.DataFrame"]):
    """A table, read when it is first used."""

    def __init__(self, why_lacking: str | None = None) -> None:
        super().__init__(lambda run: run._read(self.attrname))
        self.why_lacking = why_lacking


class Tables:
    frames = _Table()
    sinr = _Table()
    grants = _Table()
    blocks = _Table()
    receptions = _Table()
    video_frames = _Table()
    cameras = _Table()
    targets = _Table()
    coverage = _Table()
    blind_spells = _Table()
    phones = _Table()
    buildings = _Table("site.buildings was not set")
    notes = _Table("its scheduler gave none")
    cells = _Table()
    links = _Table()
    interference = _Table("it needs other cells, and `sinr` among the `traces`")
    background_sites = _Table("network.background_load is 0")
    pictures = _Table()
    screens = _Table()
    scenes = _Table()
    tracks = _Table("motion.tracks was not set")
    sightings = _Table("motion.tracks was not set")
    blind_causes = _Table()
    selections = _Table()


TABLES = {name: each.why_lacking for name, each in vars(Tables).items() if type(each) is _Table}
