"""csrap list, csrap doctor and csrap --version"""

import importlib.metadata
import platform
import shutil
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from csrap_sched import __version__
from csrap_sched.errors import CsrapError, RunError


def _print_version(asked: bool) -> None:
    if asked:
        print(f"csrap-sched {__version__}")
        raise typer.Exit


def version(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def list_built_ins() -> None:
    """Show the built-in schedulers, scenarios and studies."""
    from csrap_sched.scenario.loading import BUILT_IN_FOLDER, STUDY_FOLDER, built_in_names
    from csrap_sched.schedulers import BUILT_IN, STOCK, STOCK_NOTE, built_in

    print("Schedulers")
    for name in BUILT_IN:
        print(f"  {name:<18} {(built_in(name).__doc__ or '').strip().splitlines()[0]}")
    for name, stock_type in STOCK.items():
        print(f"  {name:<18} {stock_type}, untouched.")
    print(f"  {STOCK_NOTE}")
    for title, folder in (("Scenarios", BUILT_IN_FOLDER), ("Studies", STUDY_FOLDER)):
        print(f"\n{title}")
        for name in built_in_names(folder):
            first_line = (folder / f"{name}.toml").read_text(encoding="utf-8").splitlines()[0]
            print(f"  {name:<18} {first_line.lstrip('# ')}")


def doctor() -> None:
    """Check that ns-3 is usable here, and say what to do if it is not."""
    build_tools = "On Debian or Ubuntu: sudo apt-get install g++ python3-dev."
    checks: list[tuple[str, Callable[[], str], str]] = [
        ("platform", _platform, "The ns3 wheel needs Linux. On Windows, use WSL; on macOS, a VM."),
        ("compiler", _compiler, build_tools),
        ("ns-3", _wheel, f"Run: {sys.executable} -m pip install ns3==3.44.post0. {build_tools}"),
        (
            "test run",
            _test_run,
            f"Reinstall: {sys.executable} -m pip install --force-reinstall --no-cache-dir "
            "ns3==3.44.post0. Without ns-3, `solve`, `report` and the snapshot engine still work.",
        ),
    ]
    for name, check, remedy in checks:
        try:
            print(f"ok      {name}: {check()}", flush=True)
        except CsrapError as error:
            print(f"FAILED  {name}: {error}\n        {remedy}")
            raise typer.Exit(1) from None
    print("ns-3 is usable here.")


def _platform() -> str:
    found = f"{platform.system()} on {platform.machine()}, Python {platform.python_version()}"
    if platform.system() != "Linux":
        raise RunError(found)
    return found


def _compiler() -> str:
    from csrap_sched.engines.ns3.native import compiler

    return str(shutil.which(compiler()[0]))


def _wheel() -> str:
    from csrap_sched.engines.ns3.loader import wheel_folder

    wheel_folder()
    return importlib.metadata.version("ns3")


def _test_run() -> str:
    from csrap_sched.scenario.loading import load_scenario
    from csrap_sched.simulation import simulate

    small = {"site.cameras": 2, "site.targets": 2, "site.size_m": 100, "duration_s": 0.5}
    throughput = simulate(load_scenario("paper", small)).summary["throughput_kbps"]
    if not throughput:
        raise RunError("no video arrived")
    return f"{throughput:.0f} kbit/s of video arrived"
