"""What lies outside a grid that wraps around is heard as if it lay inside."""

from csrap_sched.errors import InputError
from csrap_sched.scenario.motion_settings import STREETS
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scenario.site_settings import MAX_CAMERAS
from csrap_sched.support.arrays import Array
from csrap_sched.world.motion.streets import Streets
from csrap_sched.world.radio.masts import Masts
from csrap_sched.world.site.deployment import Area


def is_wrapped(scenario: Scenario, masts: Masts, xy_m: Array) -> Array:
    return Area(scenario.network.spacing_m, masts.site_xy_m).is_outside(xy_m)


def refuse(path: object, what: str, count: int) -> None:
    if count:
        raise InputError(
            f"{path}: {count} of its {what} lie outside the grid, where network.wrap_around would "
            "bring them in from the other side. Crop them with site.window_m, widen "
            "network.spacing_m, or turn the wrap-around off."
        )


def wrapped_streets(scenario: Scenario, masts: Masts) -> list[str]:
    """A warning that holds for every seed, so its count is the expected one unless they agree."""
    site, is_fixed = scenario.site, scenario.site.seed is not None
    if scenario.motion.tracks != STREETS:
        return []
    drawn = site if is_fixed else site.model_copy(update={"cameras": MAX_CAMERAS})
    xy_m = Streets(site.size_m).cameras(drawn, site.seed or 0).xy_m
    if not (share := is_wrapped(scenario, masts, xy_m).mean()):
        return []
    return [
        f"The streets reach outside the grid, so {'on an average seed ' * (not is_fixed)}"
        f"{max(share * int(site.cameras), 1):.0f} of the {site.cameras} cameras are heard through "
        "network.wrap_around, as if they stood on its other side. Lower site.size_m, or widen "
        "network.spacing_m."
    ]
