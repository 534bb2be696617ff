"""Rates stay within what the air carried, and an overload does not pass for a good result."""

import pytest
from helpers import STATIC, paper, small
from hypothesis import given, settings
from hypothesis import strategies as st

from csrap_sched import Grant, compare, simulate
from csrap_sched.report.page import write_report
from csrap_sched.report.text import run_text

OVERLOAD = {"site.cameras": 60, "duration_s": 2, "video.deadline_ms": 2000}


@settings(max_examples=25)
@given(
    rate_kbps=st.sampled_from([50, 400, 2000, 6000]),
    deadline_ms=st.sampled_from([20, 100, 500, 1000]),
    duration_s=st.sampled_from([0.01, 0.03, 0.1, 0.6]),
    size_m=st.sampled_from([300, 1500]),
    phones=st.integers(0, 1),
    scheduler=st.sampled_from(["round-robin", "mramc", "lena-rr"]),
    seed=st.integers(1, 99),
)
def test_no_rate_is_above_the_blocks_decoded_in_the_window(
    rate_kbps, deadline_ms, duration_s, size_m, phones, scheduler, seed
):
    changes = {"video.rate_kbps": rate_kbps, "video.deadline_ms": deadline_ms}
    changes |= {"duration_s": duration_s, "site.size_m": size_m, "phones.count": phones}
    run = simulate(small(changes, {"channel.doppler_hz": 20}), scheduler, seed)
    summary, blocks = run.summary, run.blocks
    cameras, others = (
        blocks.decoded_bytes[rows].sum() / 125 / duration_s
        for rows in (blocks.camera < 8, blocks.camera >= 8)
    )
    assert summary["goodput_kbps"] <= summary["throughput_kbps"] <= cameras
    assert summary["phone_throughput_kbps"] <= others
    assert not summary["residual_bler"] > 1


def test_a_saturated_link_carries_its_blocks_less_their_headers():
    """Each 10 ms, 485 bytes less 2 of RLC. A packet of 1,200 has 43.5 more."""
    changes = {"site.cameras": 1, "site.size_m": 50, "video.rate_kbps": 1500, "video.gop": 1}
    changes |= {"video.deadline_ms": 5000, "video.size_variation": 0, "video.fps": 15.625}
    summary = simulate(small(STATIC, changes), lambda frame: [Grant(0, 0, 0, 9, 20)]).summary
    assert summary["throughput_kbps"] == pytest.approx(483 * 0.8 * 1200 / 1243.5, rel=0.003)


def test_a_gross_overload_shows_in_a_short_run_of_few_cameras():
    changes = {"video.rate_kbps": 4000, "video.deadline_ms": 2000, "duration_s": 0.6}
    assert not simulate(small(changes), "round-robin").summary["settled"]


def test_an_overloaded_cell_is_not_settled_and_says_so():
    results = compare(paper(OVERLOAD), ["round-robin", "steady"], seeds=1)
    run = results.run("round-robin", 1)
    assert run.summary["delivered_coverage"] == 1 and run.summary["settled"] is False
    assert 19_000 < run.summary["throughput_kbps"] < 21_384  # TS 36.213: MCS 20 on 50 RBs
    pages = (write_report(source).read_text() for source in (run, results))
    for text in (run_text(run), str(results), *pages):
        assert "Not settled" in text and "Raise warmup_s" in text
    assert "round-robin * " in str(results) and "steady *" not in str(results)


@pytest.mark.parametrize(
    ("rate_kbps", "warmup_s", "settled"), [(300, 1, True), (420, 1, False), (420, 30, True)]
)
def test_one_underserved_camera_is_unsettled_until_its_queue_is_full(rate_kbps, warmup_s, settled):
    """Its grant carries 373 kbit/s."""
    changes = {"site.cameras": 1, "site.size_m": 50, "video.deadline_ms": 2000, "duration_s": 5}
    changes |= {"video.rate_kbps": rate_kbps, "warmup_s": warmup_s}
    summary = simulate(small(STATIC, changes), lambda frame: [Grant(0, 0, 0, 9, 20)]).summary
    assert summary["settled"] is settled


@pytest.mark.parametrize(("scheduler", "seed"), [("steady", 1), ("steady", 4), ("mramc", 7)])
def test_the_built_in_scenario_is_settled(paper_run, scheduler, seed):
    assert paper_run(scheduler, seed).summary["settled"]
