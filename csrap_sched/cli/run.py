"""csrap run"""

import gc
from pathlib import Path
from typing import Annotated

from typer import Option

from csrap_sched.cli import options
from csrap_sched.cli.outputs import finish


def run(
    scenario: options.ScenarioName,
    scheduler: options.SchedulerName = "mramc",
    param: options.Params = None,
    seed: options.Seed = 1,
    overrides: options.Overrides = None,
    out: options.Out = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the run in --out.")] = False,
    in_process: Annotated[
        bool, Option("--in-process", help="Run ns-3 in this process, for a debugger.")
    ] = False,
) -> None:
    """Simulate one scheduler on one scenario."""
    from csrap_sched.engines.processes.pool import load_ns3_ahead
    from csrap_sched.scenario.loading import load_scenario, parse_overrides

    settings = load_scenario(scenario, parse_overrides(overrides or ()))
    if settings._has_packets and not in_process:
        load_ns3_ahead()
    from csrap_sched.report.page import warm_up
    from csrap_sched.report.text import run_text
    from csrap_sched.simulation import simulate

    warm_up()  # while ns-3 loads
    gc.freeze()  # which spares the report and the exit many collections
    name = scheduler.rpartition(".py:")[2]
    out = out or options.unused_folder(Path(scenario).stem, name, f"seed{seed}")
    result = simulate(
        settings,
        scheduler,
        seed,
        params=options.parse_params(param),
        out=out,
        overwrite=overwrite,
        in_process=in_process,
        progress=True,
    )
    print(run_text(result), flush=True)
    finish(result, out)
