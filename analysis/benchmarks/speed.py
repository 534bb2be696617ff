"""Speed and memory, as ratios measured in one run. Leave the machine idle: about 12 minutes.

python analysis/benchmarks/speed.py [ratios] [network] [release] [start] [length] [scaling]
"""

import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial

import psutil
from pages import ROOT, hardware, markdown, put
from yardstick import plain_lena

from csrap_sched import load_scenario, simulate, solve
from csrap_sched.engines.processes.pool import run_isolated
from csrap_sched.engines.snapshot import drop
from csrap_sched.support.progress import ignore
from csrap_sched.world.inputs import Inputs
from csrap_sched.world.world import World

SCHEDULERS = "mramc", "steady", "lena-rr"
PARTS = "scheduler", "bridge", "tracing"
RELEASE, RELEASE_ROUNDS = "77d0b3f", 7
# cameras: (rounds, seconds of the yardstick). Our own runs are always the scenario's 10 s.
SIZES = {17: (3, 2), 50: (3, 2), 150: (1, 1), 300: (1, 0.5)}


def ratios() -> None:
    rows = [
        [
            "Cameras",
            "Scheduler",
            "Wall s per simulated s",
            "Faster by",
            "ns-3",
            *PARTS,
            "Mbit/s received",
        ]
    ]
    for cameras, (rounds, seconds) in SIZES.items():
        scenario = load_scenario("paper", {"site.cameras": cameras})
        world = World(load_scenario(scenario, {"duration_s": seconds}), Inputs(), 1)
        # Each round has its own yardstick, so a slow spell of the machine hits both sides.
        measured = [
            (
                run_isolated(partial(plain_lena, world), True, 600, ignore),
                {name: simulate(scenario, name).summary for name in SCHEDULERS},
            )
            for _ in range(rounds)
        ]
        plain_s = statistics.median(plain[0] for plain, _ in measured)
        rows.append(
            [
                str(cameras),
                "yardstick",
                f"{plain_s:.2f}",
                "",
                "100%",
                "",
                "",
                "",
                f"{measured[0][0][1] / 1000:.1f}",
            ]
        )
        for name in SCHEDULERS:
            runs = [ours[name] for _, ours in measured]
            assert runs[0]["ues_attached"] == cameras
            wall_s = statistics.median(run["wall_s_per_sim_s"] for run in runs)
            ratio = statistics.median(p[0] / ours[name]["wall_s_per_sim_s"] for p, ours in measured)
            shares = [
                statistics.median(run[f"wall_share_{part}"] for run in runs) for part in PARTS
            ]
            parts = [f"{share:.1%}" for share in (1 - sum(shares), *shares)]
            rows.append(
                [
                    str(cameras),
                    name,
                    f"{wall_s:.2f}",
                    f"{ratio:.1f}×",
                    *parts,
                    f"{runs[0]['throughput_kbps'] / 1000:.1f}",
                ]
            )
    put("ratios", f"{markdown(rows)}\n\nMeasured on {hardware()}.")


def network() -> None:
    """The yardstick is so slow that it runs for a tenth of a second, between two rounds of ours."""

    def ours() -> tuple[float, float]:
        urban, city = (
            simulate(load_scenario(name, {"duration_s": seconds})).summary["wall_s_per_sim_s"]
            for name, seconds in (("urban", 10), ("city", 2))
        )
        return urban, city

    before = ours()
    world = World(load_scenario("city", {"warmup_s": 0.1, "duration_s": 0.1}), Inputs(), 1)
    plain_s, _ = run_isolated(partial(plain_lena, world), True, 600, ignore)
    urban_s, city_s = map(statistics.mean, zip(before, ours(), strict=True))
    _, peak_mib = process("-m", "csrap_sched", "run", "city", "--set", "duration_s=3")
    rows = [
        ["Run", "Cells", "Cameras", "Wall s per simulated s"],
        ["`urban`, `mramc`", "3", "90", f"{urban_s:.2f}"],
        ["`city`, `mramc`", "21", "630", f"{city_s:.2f}"],
        ["`city`, yardstick", "21", "630", f"{plain_s:.0f}"],
    ]
    put(
        "network",
        f"{markdown(rows)}\n\n`city` runs {plain_s / city_s:.0f} times faster than the yardstick, "
        f"and costs {city_s / urban_s:.1f} times `urban`. Its largest process takes "
        f"{peak_mib:.0f} MiB.\n\nMeasured on {hardware()}.",
    )


@contextlib.contextmanager
def _released_code() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield folder


def release() -> None:
    """Against the second release, from the project's history. The three runs take turns."""
    script = (
        "import sys; from csrap_sched import load_scenario, simulate;"
        "run = simulate(load_scenario(sys.argv[1], {'duration_s': 2}));"
        "print(run.summary['wall_s_per_sim_s'])"
    )

    def wall_s(code: object, name: str) -> float:
        env = os.environ | {"PYTHONPATH": str(code)}
        return float(subprocess.check_output([sys.executable, "-P", "-c", script, name], env=env))

    with _released_code() as old:
        rounds = [
            (wall_s(ROOT, "city"), wall_s(old, "city"), wall_s(ROOT, "macro-21"))
            for _ in range(RELEASE_ROUNDS)
        ]
    rows = [["Under `mramc`", "Median of the rounds", "Least", "Greatest"]]
    for title, each in (
        (f"`city` at `{RELEASE}`, over `city`", [then / city for city, then, _ in rounds]),
        (f"`macro-21`, over `city` at `{RELEASE}`", [macro / then for _, then, macro in rounds]),
    ):
        rows.append([title, *(f"{f(each):.2f}" for f in (statistics.median, min, max))])
    put("release", f"{markdown(rows)}\n\n{RELEASE_ROUNDS} rounds on {hardware()}.")


def process(*arguments: str) -> tuple[float, float]:
    """A whole Python process: its seconds, and the peak MiB of the largest one in its family."""
    peak, began = 0, time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        quiet = subprocess.DEVNULL
        running = psutil.Popen([sys.executable, *arguments], cwd=folder, stdout=quiet, stderr=quiet)
        while running.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                peak = max(peak, *(p.memory_info().rss for p in [running, *running.children(True)]))
            time.sleep(0.1)
    assert running.returncode == 0
    return time.perf_counter() - began, peak / 2**20


def _run(duration_s: float) -> tuple[float, float]:
    return process("-m", "csrap_sched", "run", "paper", "--set", f"duration_s={duration_s}")


def start() -> None:
    """The first round is left out, since it may compile."""
    command = [sys.executable, "-m", "csrap_sched", "run", "paper", "--set", "duration_s=0.1"]

    def wall_s(code: object) -> float:
        began, env = time.perf_counter(), os.environ | {"PYTHONPATH": str(code)}
        env.pop("PYTHONDONTWRITEBYTECODE", None)  # both get bytecode, as after an install
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(command, cwd=folder, env=env, capture_output=True, check=True)
        return time.perf_counter() - began

    with _released_code() as old:
        rounds = [(wall_s(ROOT), wall_s(old)) for _ in range(RELEASE_ROUNDS + 1)][1:]
    ratios = [now / then for now, then in rounds]
    put(
        "start",
        f"`csrap run paper --set duration_s=0.1` takes {statistics.median(now for now, _ in rounds):.1f} s "
        f"as a whole process, with its report. That is {statistics.median(ratios):.2f} of its time at "
        f"`{RELEASE}`, as the median of {RELEASE_ROUNDS} rounds that gave {min(ratios):.2f} to {max(ratios):.2f}.",
    )


def length() -> None:
    (short_s, short_mib), (long_s, long_mib) = _run(10), _run(100)
    put(
        "length",
        f"`csrap run paper` takes {short_s:.0f} s and {short_mib:.0f} MiB in its largest process. With "
        f"`--set duration_s=100` it takes {long_s / short_s:.1f} times the time and "
        f"{long_mib / short_mib:.2f} times the memory.",
    )


def scaling() -> None:
    rows = [["Cameras × targets", "Product", "ms per drop", "Time", "ms in mramc", "Time"]]
    first = None
    for cameras in (50, 125, 250, 500):
        targets = cameras * 4 // 5
        scenario = load_scenario("authors", {"site.cameras": cameras, "site.targets": targets})
        times = []
        for seed in range(15):
            began = time.perf_counter()
            solution = solve(drop(World(scenario, Inputs(), seed)), "mramc")
            times.append((1000 * (time.perf_counter() - began), solution.solve_ms))
        whole, solving = map(statistics.median, zip(*times, strict=True))
        first = first or (whole, solving)
        growth = f"{(cameras / 50) ** 2:.0f}×", f"{whole:.1f}", f"{whole / first[0]:.1f}×"
        rows.append(
            [f"{cameras} × {targets}", *growth, f"{solving:.1f}", f"{solving / first[1]:.1f}×"]
        )
    put("scaling", markdown(rows))


if __name__ == "__main__":
    for part in (ratios, network, release, start, length, scaling):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
