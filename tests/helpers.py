"""Builders that many tests share."""

import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from csrap_sched import Frame, load_scenario
from csrap_sched.engines.ns3.loader import load
from csrap_sched.engines.processes.pool import run_isolated
from csrap_sched.engines.snapshot import drop
from csrap_sched.inputs.reading import read_inputs
from csrap_sched.lte.band import Band
from csrap_sched.lte.candidates import Links
from csrap_sched.lte.link import RateLink
from csrap_sched.scheduling.reports import Known, Measurements, Reports
from csrap_sched.scheduling.setup import Setup
from csrap_sched.scheduling.state import State
from csrap_sched.support.progress import ignore
from csrap_sched.world.world import World

ROOT = Path(__file__).parents[1]
SMALL = {"site.cameras": 8, "site.targets": 6, "duration_s": 1, "warmup_s": 0.3}
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
    "threads_per_worker": 1,
}
BUSY = {"duration_s": 0.6, "site.size_m": 900, "site.view_distance_m": 200, "phones.count": 1}
BUSY |= {"video.deadline_ms": 200}
STATIC = {"channel.fading": "none", "channel.shadowing_db": 0}


def paper(*changes):
    return load_scenario("paper", {k: v for change in changes for k, v in change.items()})


def small(*changes):
    return paper(SMALL, *changes)


def urban(*changes):
    """A third of its cameras, for a short time."""
    short = {"site.cameras": 30, "site.targets": 24, "duration_s": 0.3, "warmup_s": 0.2}
    short |= {"video.deadline_ms": 200}
    return load_scenario("urban", short | {k: v for change in changes for k, v in change.items()})


def moving(folder, rows, *changes):
    """Those tracks, past three cameras in a row that see 20 m all round, with gaps of 10 m."""
    (folder / "c.csv").write_text("id,x_m,y_m\nwest,-50,60\nmiddle,0,60\neast,50,60\n")
    (folder / "t.csv").write_text(f"id,time_s,x_m,y_m\n{rows}")
    files = {"site.cameras": folder / "c.csv", "motion.tracks": folder / "t.csv"}
    return small(files, {"site.view_distance_m": 20, "video.deadline_ms": 200}, *changes)


def sets(*changes):
    return [f"--set={key}={value}" for change in changes for key, value in change.items()]


def world_of(scenario, seed=1):
    return World(scenario, read_inputs(scenario), seed)


def snapshot_frame(scenario, seed=1):
    return drop(world_of(scenario, seed))


def untimed(summary):
    timed = ("wall_", "scheduler_p")
    return {k: repr(v) for k, v in summary.items() if not k.startswith(timed)}


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)


def all_ended(processes):
    def ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(ended, processes))


def rate_frame(rates, demands, covers, slots, priority=None, **extra):
    """A frame in the paper's form. Rows of `rates` beyond those of `covers` are phones."""
    rates, covers = np.array(rates, float), np.array(covers, bool)
    band = Band(rates.shape[1])
    setup = Setup(
        tuple(f"c{i}" for i in range(len(covers))),
        tuple(f"t{i}" for i in range(covers.shape[1])),
        band,
        phone_ids=tuple(f"p{i}" for i in range(len(rates) - len(covers))),
        slots=slots,
        **extra,
    )
    links, zeros = Links(band, np.array(demands, float), RateLink(band)), np.zeros(len(rates), "f4")
    reports = Reports(Measurements.perfect(rates, links.demand_bits), zeros, Known.for_good(covers))
    return Frame(setup, State(links, zeros.astype(int), priority), reports)


@st.composite
def rate_frames(draw, cameras=6, targets=6, rbs=8, slots=3, least_rate=0):
    def table(values, rows, columns):
        return draw(
            st.lists(
                st.lists(values, min_size=columns, max_size=columns), min_size=rows, max_size=rows
            )
        )

    cameras, targets, rbs, slots = (draw(st.integers(1, n)) for n in (cameras, targets, rbs, slots))
    return rate_frame(
        table(st.integers(least_rate, 6), cameras, rbs),
        table(st.integers(1, 12), 1, cameras)[0],
        table(st.booleans(), cameras, targets),
        slots,
    )


def in_ns3(function):
    """Call function(ns) in a child process with ns-3 loaded, and return its result."""
    return run_isolated(lambda heartbeat: function(load().ns3), True, 60, ignore)


def assert_same_run(run, other):
    """In all but the scheduler's name and the time that things took."""
    assert untimed(run.summary) | {"scheduler": ""} == untimed(other.summary) | {"scheduler": ""}
    files = sorted(path.name for path in run.folder.glob("*.parquet"))
    assert files == sorted(path.name for path in other.folder.glob("*.parquet"))
    for name in files:
        one, two = (pd.read_parquet(each.folder / name) for each in (run, other))
        assert_frame_equal(
            *(table.drop(columns="scheduler_ms", errors="ignore") for table in (one, two)),
            check_exact=True,
            obj=name,
        )
