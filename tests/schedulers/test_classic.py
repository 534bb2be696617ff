"""The classic schedulers against plain versions of their rules."""

import itertools
import math

import numpy as np
import pytest
from helpers import rate_frame, rate_frames, small, urban
from hypothesis import given
from hypothesis import strategies as st

from csrap_sched import Frame, InputError, simulate, solve
from csrap_sched.schedulers import MLwdf, RidingPeaks, Rme
from csrap_sched.schedulers.classic.contiguous import recursive_maximum_expansion, riding_peaks

WORKED = [[23, 22, 9, 1, 26, 3], [14, 29, 16, 19, 24, 30], [28, 13, 8, 25, 11, 6]]
BLIND = ["round-robin", "proportional-fair", "max-rate", "rme", "riding-peaks", "m-lwdf"]


def owners(spans, rbs):
    return [next((ue for ue, (a, b) in spans.items() if a <= rb < b), None) for rb in range(rbs)]


def plain_riding_peaks(metrics, most, owner=None):
    owner = owner or [None] * metrics.shape[1]
    pairs = sorted(np.ndindex(metrics.shape), key=lambda pair: -metrics[pair])

    def may_take(ue, rb):
        fits = ue not in owner or ue in owner[max(rb - 1, 0) : rb + 2]
        return owner[rb] is None and fits and owner.count(ue) < most[ue]

    while pair := next((pair for pair in pairs if may_take(*pair)), None):
        owner[pair[1]] = pair[0]
    return owner


def plain_rme(metrics, most):
    owner, unserved = [None] * metrics.shape[1], set(range(len(metrics)))
    while unserved and None in owner:
        free = [rb for rb, ue in enumerate(owner) if ue is None]
        ue, seed = max(itertools.product(unserved, free), key=metrics.__getitem__)
        run = {seed}
        while len(run) < most[ue]:
            beside = {min(run) - 1, max(run) + 1} & set(free)
            led = [rb for rb in beside if metrics[ue, rb] == max(metrics[u, rb] for u in unserved)]
            if not led:
                break
            run.add(max(led, key=lambda rb: metrics[ue, rb]))
        owner = [ue if rb in run else before for rb, before in enumerate(owner)]
        unserved.remove(ue)
    return plain_riding_peaks(metrics, most, owner)


@pytest.mark.parametrize(("name", "expected"), [("rme", "CAAAAB"), ("riding-peaks", "CCCCAB")])
def test_the_worked_allocations(name, expected):
    frame = rate_frame(WORKED, [10**6] * 3, np.eye(3), slots=1)
    spans = {g.camera: (g.start, g.start + g.length) for g in solve(frame, name).grants}
    assert "".join("ABC"[ue] for ue in owners(spans, 6)) == expected


@given(st.integers(1, 6), st.integers(1, 12), st.integers(0, 10**6), st.booleans())
def test_rme_and_riding_peaks_equal_their_plain_rules(ues, rbs, seed, is_capped):
    rng = np.random.default_rng(seed)
    metrics = rng.permutation(ues * rbs).reshape(ues, rbs) + 1.0
    most = rng.integers(1, 5, ues) if is_capped else [rbs] * ues
    for ours, plain in (recursive_maximum_expansion, plain_rme), (riding_peaks, plain_riding_peaks):
        spans = ours(metrics, lambda ue, start, stop: stop - start >= most[ue])
        assert owners(spans, rbs) == plain(metrics, most)


@pytest.mark.parametrize("scheduler", [Rme, RidingPeaks])
def test_a_run_stops_at_its_queue(scheduler):
    (grant,) = scheduler()(rate_frame([[5] * 9], [12], [[1]], slots=1)).grants
    assert grant.length == 3


@given(st.integers(0, 10**6))
def test_m_lwdf_serves_the_largest_wait_times_rate_over_mean_rate(seed):
    """One RB a frame, so one UE is served. The plain version keeps each bit's time of arrival."""
    rng, scheduler = np.random.default_rng(seed), MLwdf(window_ms=100)
    queues, means = [[], [], []], np.zeros(3)
    for index in range(25):
        for queue in queues:
            queue += [10 * index - 1] * 8 * rng.choice([0, 0, 3, 7])
        rates = 8 * rng.integers(1, 4, 3)
        lone = rate_frame(rates[:, None], [8] * 3, np.eye(3), slots=1)
        buffers = np.array([len(queue) // 8 for queue in queues])
        frame = Frame(
            lone._setup,
            lone._state,
            lone._reports._replace(measured=lone._measured._replace(buffer_bytes=buffers)),
            index,
        )
        means *= 0.9
        metric = [
            (10 * index - queue[0]) * rate / (mean + 1) if queue else 0
            for queue, rate, mean in zip(queues, rates, means, strict=True)
        ]
        served = [grant.camera for grant in scheduler(frame).grants]
        assert len(served) == any(queues)
        for ue in served:
            assert math.isclose(metric[ue], max(metric))
            means[ue] += rates[ue]
            del queues[ue][: rates[ue]]


@given(rate_frames(cameras=7))
def test_the_fixed_cover_is_the_smallest_that_sees_all(frame):
    cover = sorted(Rme(fixed_cover=True)(frame).selected)
    seen = frame.covers.any(axis=0).sum()
    fewest = next(
        n
        for n in range(frame.cameras + 1)
        for some in itertools.combinations(range(frame.cameras), n)
        if frame.covers[list(some)].any(axis=0).sum() == seen
    )
    assert (len(cover), frame.covers[cover].any(axis=0).sum()) == (fewest, seen)


def test_every_blind_scheduler_can_stream_the_same_fixed_cover():
    scenario = small({"site.cameras": 16, "site.size_m": 150, "duration_s": 0.5})
    cover = simulate(scenario, "fixed-cover").cameras.selected_share.tolist()
    assert set(cover) == {0, 1}
    for name in (*BLIND, "lena-rr"):
        run = simulate(scenario, f"{name}(fixed_cover=true)")
        assert run.cameras.selected_share.tolist() == cover, name
        assert (run.cameras.offered_bytes > 0).tolist() == cover, name
        assert run.summary["good_bytes"] == run.summary["offered_bytes"], name


@pytest.mark.parametrize(
    "name", ["rme(efficiency=0)", "m-lwdf(loss=2)", "fixed-cover(window_ms=5)"]
)
def test_a_bad_parameter_is_named(name):
    with pytest.raises(InputError, match=name.split("(")[1].split("=")[0]):
        solve(rate_frame([[1]], [1], [[1]], 1), name)


def test_by_mean_sinr_the_mcs_outruns_the_worst_rb_and_blocks_still_decode():
    def outrun(name):
        run = simulate(urban({"warmup_s": 0.5, "video.rate_kbps": 1000}), name)
        first = run.blocks[run.blocks.attempt == 0].dropna(subset="sinr_db")
        needed = list(map(Frame.required_sinr_db, first.mcs, first.length))
        assert run.summary["first_tx_bler"] < 0.2
        return np.median(needed - first.sinr_db)

    assert outrun("rme") > outrun("rme(mean_sinr=false)") + 1
