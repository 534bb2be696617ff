"""csrap compare, csrap sweep and csrap capacity"""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from csrap_sched.cli import options
from csrap_sched.cli.outputs import finish

Jobs = Annotated[int | None, Option(metavar="N", help="Runs at once. [default: the cores]")]
Cluster = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler, as in tcp://host:8786.")
]
_SCHEDULERS = Option(
    metavar="A,B,C",
    help="Names, each with any label and parameters, as in 'mramc,Two=m-mramc(views=2)'. "
    "Differences are from the first.",
)
_SEEDS = Option(metavar="COUNT|LIST", help="The seeds from 1 to this, or a list: 1001-1010,7.")


def compare(
    scenario: options.ScenarioName,
    schedulers: Annotated[str, _SCHEDULERS],
    seeds: Annotated[str, _SEEDS] = "5",
    jobs: Jobs = None,
    cluster: Cluster = None,
    overrides: options.Overrides = None,
    out: options.Out = None,
) -> None:
    """Run several schedulers on the same sites, channels and video."""
    from csrap_sched.scenario.loading import load_scenario, parse_overrides
    from csrap_sched.study import runner

    settings = load_scenario(scenario, parse_overrides(overrides or ()))
    out = out or options.unused_folder(Path(scenario).stem, "comparison")
    try:
        results = runner.compare(settings, schedulers, seeds, **_how(jobs, cluster, out))
    except KeyboardInterrupt:
        options.tell(f"To go on later, repeat the command with --out {out}")
        raise
    _show(results, out)


def sweep(
    study: Annotated[
        str, Argument(metavar="STUDY", help="A built-in name, such as figure2, or a TOML file.")
    ],
    seeds: Annotated[str | None, _SEEDS] = None,
    schedulers: Annotated[str | None, _SCHEDULERS] = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
    overrides: options.Overrides = None,
    out: options.Out = None,
) -> None:
    """Run a study over a grid of settings. Started again, it runs only what is missing."""
    from csrap_sched.scenario.loading import parse_overrides
    from csrap_sched.study import runner

    out = out or options.default_folder(Path(study).stem)
    changes, how = parse_overrides(overrides or ()), _how(jobs, cluster, out)
    _show(runner.sweep(study, changes, seeds=seeds, schedulers=schedulers, **how), out)


def capacity(
    scenario: options.ScenarioName,
    schedulers: Annotated[str, Option(metavar="A,B,C", help="Names, each with any parameters.")],
    coverage: Annotated[
        float, Option(metavar="SHARE", help="To deliver, of the targets in view.")
    ] = 0.98,
    seeds: Annotated[str, _SEEDS] = "5",
    jobs: Jobs = None,
    cluster: Cluster = None,
    overrides: options.Overrides = None,
    out: options.Out = None,
) -> None:
    """Find each scheduler's highest video rate. Started again, it runs only what is missing."""
    from csrap_sched.scenario.loading import load_scenario, parse_overrides
    from csrap_sched.study import search

    settings = load_scenario(scenario, parse_overrides(overrides or ()))
    out = out or options.default_folder(Path(scenario).stem, "capacity")
    how = _how(jobs, cluster, out)
    _show(search.capacity(settings, schedulers, seeds, coverage=coverage, **how), out)


def _how(jobs: int | None, cluster: str | None, out: Path) -> dict[str, Any]:
    return {"jobs": jobs, "cluster": cluster, "out": out, "progress": True}


def _show(results: Any, out: Path) -> None:
    from csrap_sched.study.text import failures_text, study_text

    print(study_text(results, with_failures=False), flush=True)
    finish(results, out)
    if len(results.failures):
        options.tell(failures_text(results))
        raise typer.Exit(1)
