"""csrap site"""

import json
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from csrap_sched.cli import options
from csrap_sched.errors import InputError


def site(
    scenario: options.ScenarioName,
    seed: options.Seed = 1,
    overrides: options.Overrides = None,
    as_json: options.Json = False,
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="The map, as .png or .pdf. [default: a file under runs/]"),
    ] = None,
) -> None:
    """Show a scenario's cameras, targets and coverage before simulating it."""
    from csrap_sched.inputs.reading import read_inputs
    from csrap_sched.metrics.radio_warnings import radio_warnings
    from csrap_sched.report.site_text import site_json, site_text
    from csrap_sched.scenario.loading import load_scenario, parse_overrides
    from csrap_sched.world.world import World, check_seed

    if out and out.suffix.lower() not in (".png", ".pdf"):
        raise InputError(f"--out {out}: the map's name must end in .png or .pdf.")
    check_seed(seed)
    settings = load_scenario(scenario, parse_overrides(overrides or ()))
    world = World(settings, read_inputs(settings), seed)
    if as_json:
        print(json.dumps(site_json(world)))
        for note in world.inputs.notes:
            options.tell(note)
    else:
        print(site_text(world))
        out = out or options.default_folder(Path(scenario).stem, f"seed{seed}", "site.png")
    for warning in filter(None, (*world.inputs.warnings, world.inputs.too_wide)):
        options.tell(f"Warning: {warning}")
    for warning in radio_warnings({"cameras_on_weaker_cell": world.cameras_on_weaker_cell}):
        options.tell(warning)
    if out:
        from csrap_sched.report.figures import Plot
        from csrap_sched.report.site_map import MastMarks, draw_site
        from csrap_sched.results.folder import disk_errors, write_whole

        masts, live, others = None, world.masts, world.layout.background
        if settings.network.sites is not None:
            masts = MastMarks(
                live.xy_m, live.bearing_deg, others.site_xy_m if others else live.xy_m[:0]
            )
        draw = partial(draw_site, visibility=world.visibility, masts=masts)
        plot = Plot("site", "", draw, height=6.4)
        with disk_errors(out):
            out.parent.mkdir(parents=True, exist_ok=True)
        write_whole(out, plot.render(out.suffix[1:].lower(), dpi=150))
        options.tell(f"Map: {out}")
