"""Our receiver, against plain numpy, link budgets, Shannon's limit and TS 36.104."""

import numpy as np
import pandas as pd
import pytest
from helpers import STATIC, in_ns3, small, urban, world_of
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from link_reference import LOSS_DB, throughput_shares

from csrap_sched import Frame, Grant, InputError, Plan, simulate, solve
from csrap_sched.engines.ns3.loader import load
from csrap_sched.lte.band import Band
from csrap_sched.lte.tables import BLOCK_BITS, REQUIRED_SINR_DB, TRUE_SINR_DB

NOISE_DBM = -174 + 10 * np.log10(180e3) + 5
SATURATED = {"video.rate_kbps": 4000, "video.gop": 1}


def receiver(antennas, combining="mrc", loss_db=0):
    return {"receiver": {"antennas": antennas, "combining": combining, "loss_db": loss_db}}


def plain_mrc(h, r):
    return np.vdot(h, h).real ** 2 / np.vdot(h, r @ h).real


def plain_irc(h, r):
    return np.vdot(h, np.linalg.solve(r, h)).real


def plain_equaliser(sinr):
    return 1 / np.mean(1 / (1 + np.asarray(sinr))) - 1


@st.composite
def signals(draw):
    """The wanted one, and the covariance of up to five others and the noise."""
    shape = draw(st.integers(1, 6)), draw(st.sampled_from([1, 2, 4]))
    decibels = draw(arrays(float, shape, elements=st.floats(-40, 60)))
    turns = draw(arrays(float, shape, elements=st.floats(0, 1)))
    h, *others = 10 ** (decibels / 20) * np.exp(2j * np.pi * turns)
    return h, np.eye(len(h), dtype=complex) + sum(np.outer(each, each.conj()) for each in others)


def test_the_combiner_and_the_equaliser_equal_plain_numpy():
    def check(ns):
        session = load().csrap

        @settings(max_examples=300, derandomize=True, deadline=None, database=None)
        @given(signals(), arrays(float, st.integers(1, 100), elements=st.floats(-40, 60)))
        def holds(signal, by_rb_db):
            h, r = signal
            mrc, irc = (
                session.CombinedSinr(len(h), a.ctypes.data, b.ctypes.data, rejects)
                for a, b, rejects in ((h.copy(), r.copy(), False), (h.copy(), r.copy(), True))
            )
            assert (mrc, irc) == pytest.approx((plain_mrc(h, r), plain_irc(h, r)), rel=1e-6)
            assert mrc * (1 - 1e-6) <= irc <= np.vdot(h, h).real * (1 + 1e-6)
            by_rb = 10 ** (by_rb_db / 10)
            ours = session.EqualisedSinr(by_rb.ctypes.data, len(by_rb))
            assert ours == pytest.approx(plain_equaliser(by_rb), rel=1e-6)
            assert np.log1p(ours) <= np.log1p(by_rb).mean() + 1e-9
            planned_db = Band(len(by_rb)).mean_sinr(by_rb_db, True)[-1, 0]
            assert planned_db == pytest.approx(10 * np.log10(ours), abs=1e-4)

        holds()
        return "checked"

    assert in_ns3(check) == "checked"


@pytest.mark.parametrize(
    ("antennas", "combining", "scheduler"),
    [(2, "mrc", "round-robin"), (4, "irc", "coordinated"), (2, "irc", "lena-rr")],
)
def test_each_block_of_a_network_has_the_sinr_that_numpy_gives(antennas, combining, scheduler):
    grid = {"network.sites": 7, "network.wrap_around": True, "site.cameras": 60, "duration_s": 0.02}
    grid |= {"warmup_s": 0.1, "video.deadline_ms": 50}
    scenario = urban(
        grid, receiver(antennas, combining, 1.5), {"channel.doppler_hz": 70}, SATURATED
    )
    run, world = simulate(scenario, scheduler), world_of(scenario)
    fading, combine = world.fading, plain_irc if combining == "irc" else plain_mrc
    assert run.blocks.cell.nunique() >= 10

    def arriving(block, cell):
        """[antenna, rb]"""
        time_s = (10 * block.frame + block.slot) / 1000
        taps = fading.taps(time_s, world.masts.site[cell])[block.camera]
        taps = taps if cell == block.cell else taps * fading.turns[cell]
        over_noise_db = block.power_dbm - world.links_db[block.camera, cell] - NOISE_DBM
        is_used = (np.arange(50) >= block.start) & (np.arange(50) < block.start + block.length)
        return taps @ fading.steering * is_used * (10 ** (over_noise_db / 10) / block.length) ** 0.5

    for _, on_air in list(run.blocks.groupby(["frame", "slot"]))[::7]:
        for block in on_air[::3].itertuples():
            others = [arriving(b, block.cell) for b in on_air.itertuples() if b.cell != block.cell]
            r = np.eye(antennas) + np.einsum("uar,ubr->rab", others, np.conj(others))
            h = arriving(block, block.cell).T
            by_rb = [combine(h[rb], r[rb]) for rb in range(block.start, block.start + block.length)]
            expected = plain_equaliser(np.array(by_rb) / 10**0.15)
            assert block.sinr_db == pytest.approx(10 * np.log10(expected), abs=0.01)


def in_turn(frame):
    return Plan([Grant(frame.index % frame.cameras, 0, 5, 10, 0)], range(frame.cameras))


def test_in_noise_two_and_four_antennas_gain_3_and_6_db():
    def heard(*changes):
        run = simulate(small(STATIC, SATURATED, {"duration_s": 0.08}, *changes), in_turn)
        blocks = run.blocks.sort_values("camera")
        assert blocks.predicted_sinr_db.tolist() == pytest.approx(blocks.sinr_db, abs=0.25)
        return np.array([blocks.sinr_db, run.frame(0).snr_db[:, 0], run.frame(0).mean_snr_db])

    lenas = heard()
    for changes, gain_db in ((receiver(2), 3.01), (receiver(4, "irc", 1), 6.02 - 1)):
        assert heard(changes) - lenas == pytest.approx(gain_db, abs=0.14)


def test_both_engines_sound_the_same_antennas_and_the_first_keeps_its_fades():
    still = {"channel.doppler_hz": 0, "duration_s": 0.02}
    lenas, one, two = (
        simulate(small(still, r)) for r in ({}, receiver(1), receiver(2, loss_db=3.1))
    )
    assert (lenas.sinr_array() == one.sinr_array()).all()
    snapshot = simulate(small(still, receiver(2, loss_db=3.1), {"engine": "snapshot"}))
    assert snapshot.sinr_array()[0] == pytest.approx(two.sinr_array()[0], abs=0.13)
    assert (two.sinr_array() + 3.25 >= one.sinr_array()).all()
    assert solve(two.frame(1)).rbs == two.frames.rbs[1]
    assert two.frame(0).required_sinr_db(20, 10) == TRUE_SINR_DB[20, 10]
    assert Frame.required_sinr_db(20, 10) == lenas.frame(0).required_sinr_db(20, 10) > 12


def test_against_the_background_irc_is_never_worse_and_the_mean_interference_stays():
    def fixed(frame):
        firsts = [np.flatnonzero(frame.cell_of == cell)[0] for cell in range(3)]
        return Plan([Grant(c, slot, 2, 45, 0) for c in firsts for slot in range(10)], firsts)

    quiet = {"network.live_is_strongest": True, "warmup_s": 0.3}
    lenas, mrc, irc = (
        simulate(urban(SATURATED, quiet, r), fixed) for r in ({}, receiver(2), receiver(2, "irc"))
    )
    both = mrc.blocks.merge(irc.blocks, on=["frame", "slot", "camera"])
    gain_db = both.sinr_db_y - both.sinr_db_x
    assert len(both) == 900 and gain_db.min() >= 0 and gain_db.median() > 1
    rise_db = [run.cells.interference_rise_db.tolist() for run in (lenas, irc)]
    assert rise_db[1] == pytest.approx(rise_db[0], abs=1)


def test_the_thresholds_are_the_curves_own_and_no_block_beats_shannon():
    cases = [(mcs, rbs) for mcs in range(29) for rbs in (1, 2, 3, 6, 15, 50, 100)]

    def error_rates(ns):
        def rate(mcs, rbs, attempts, sinr):
            return load().csrap.ErrorRate(mcs, rbs, int(BLOCK_BITS[mcs, rbs]) // 8, attempts, sinr)

        at_threshold = [rate(m, n, 1, 10 ** (TRUE_SINR_DB[m, n] / 10)) for m, n in cases]
        at_limit = [
            rate(m, n, attempts, 2 ** (BLOCK_BITS[m, n] / (144 * n * attempts)) - 1)
            for m, n in cases
            for attempts in (1, 2, 3, 4)
        ]
        return at_threshold, at_limit

    at_threshold, at_limit = in_ns3(error_rates)
    assert max(at_threshold) <= 0.1 < 10 * np.median(at_threshold) and min(at_limit) > 0.95
    lower_db = (REQUIRED_SINR_DB - TRUE_SINR_DB[:, 50, None])[:, 50]
    assert (lower_db[:10] < 0).all() and (lower_db[17:] > 1).all()  # 64QAM begins at MCS 21


def test_under_fading_what_is_decoded_stays_below_shannons_limit():
    def reckless(frame):
        grants = [Grant(c, c, 0, 6 * (c + 1), (frame.index + 7 * c) % 29) for c in range(8)]
        return Plan(grants, range(8))

    weak = {"radio.tx_power_dbm": -5, "radio.max_mcs": 28, "channel.doppler_hz": 70}
    blocks = simulate(small(SATURATED, weak, receiver(2)), reckless).blocks
    held, shares = {}, []  # the bits that a block's attempts could carry, by when the next is due
    for b in blocks.itertuples():
        now = 10 * b.frame + b.slot
        before = held.pop((b.camera, now), np.nan) if b.attempt else 0
        held[b.camera, now + 7] = total = before + 144 * b.length * np.log2(
            1 + 10 ** (b.sinr_db / 10)
        )
        shares += [8 * b.block_bytes / total] * (b.outcome == "ok")
    assert 0.7 < np.nanmax(shares) < 1 and set(blocks.attempt[blocks.outcome == "ok"]) == {
        0,
        1,
        2,
        3,
    }


@pytest.mark.parametrize(
    ("antennas", "frc", "share", "within_db"),
    [(2, "A3-2", 0.3, 1), (2, "A4-3", 0.7, 1), (4, "A4-3", 0.3, 1.6)],
)
def test_points_of_ts_36104(antennas, frc, share, within_db, data):
    points = pd.read_csv(data / "lte/ts36104_pusch.csv").query("doppler_hz == 70")
    (point,) = points.query(
        "rx_antennas == @antennas and frc == @frc and throughput_share == @share"
    ).to_dict("records")
    below, above = throughput_shares(
        point, np.array([-within_db, within_db]), 3, {"loss_db": LOSS_DB}
    )
    assert below < share < above


def test_irc_passes_the_standards_interference_test_and_mrc_fails_it(data):
    point = pd.read_csv(data / "lte/ts36104_irc.csv").to_dict("records")[1]
    irc, mrc = (
        throughput_shares(point, np.zeros(1), 1, kind)[0]
        for kind in ({"combining": "irc"}, {"loss_db": LOSS_DB})
    )
    assert mrc < point["throughput_share"] < irc


@pytest.mark.parametrize(("scheduler", "target"), [("fixed-cover", 0.1), ("coordinated", 0.15)])
def test_under_irc_the_outer_loops_reach_their_target(scheduler, target):
    """The UEs are kept weak, so that the top MCS does not bind."""
    weak = {"radio.p0_dbm": -90, "radio.max_mcs": 28, "video.rate_kbps": 900, "warmup_s": 1.5}
    scenario = urban(weak, receiver(2, "irc"), {"duration_s": 1, "network.live_is_strongest": True})
    first = simulate(scenario, scheduler).blocks.query("attempt == 0")
    free = first[(first.mcs == 28).groupby(first.camera).transform("mean") < 0.1]
    assert len(free) > 2000 and (free.outcome != "ok").mean() == pytest.approx(target, abs=0.03)


def test_a_scheduler_that_knows_nothing_of_the_antennas_gains_from_them():
    far = {"site.size_m": 1500, "duration_s": 0.3} | SATURATED
    one, four = (simulate(small(far, receiver(n)), "lena-rr").summary for n in (1, 4))
    assert four["throughput_kbps"] > 1.5 * one["throughput_kbps"] > 0


def test_an_mcs_can_follow_the_block_that_has_just_arrived():
    """The second camera hops between the band's halves, so it has no such block."""

    def stay_and_hop(frame):
        hops = [Grant(1, slot, 10 + 20 * (slot % 2), 10) for slot in range(10)]
        return [*hops, *(Grant(0, slot, 0, 10) for slot in range(10))]

    link = {"radio.tx_power_dbm": -8, "channel.doppler_hz": 7, "radio.outer_loop": False}
    changes = link | {"radio.adaptation": "last-block", "channel.shadowing_db": 0}
    blocks = simulate(small(SATURATED, changes, receiver(2)), stay_and_hop).blocks
    blocks["ms"] = 10 * blocks.frame + blocks.slot
    fresh = blocks.query("attempt == 0")
    pairs = fresh.merge(
        fresh.assign(ms=fresh.ms + 7), on=["ms", "camera"], suffixes=("", "_before")
    )
    for camera, by in ((0, "sinr_db_before"), (1, "predicted_sinr_db")):
        own = pairs[pairs.camera == camera]
        expected = (TRUE_SINR_DB[1:21, 10] <= own[by].to_numpy()[:, None]).sum(axis=1)
        assert own.mcs.nunique() > 4 and (own.mcs == expected).mean() > 0.9


def test_a_loss_or_a_combiner_needs_the_antennas():
    with pytest.raises(InputError, match=r"need receiver\.antennas"):
        small({"receiver.combining": "irc"})
