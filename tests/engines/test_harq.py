"""Retransmissions combine at every width, and never beat Shannon. The channel is static."""

import numpy as np
import pandas as pd
import pytest
from helpers import STATIC, in_ns3, paper, small

from csrap_sched import Grant, Plan, simulate
from csrap_sched.lte.tables import BLOCK_BITS, REQUIRED_SINR_DB

SYMBOLS_PER_RB = 144  # 12 subcarriers, and 12 of 14 symbols beside the reference signal


def blocks_at(tmp_path, cases, rbs=50, duration_s=1):
    """A saturated camera for each (SINR in dB, length, MCS), placed by the link budget.

    They take turns by frame, so that no retransmission has to yield."""
    sinr_db, length, _ = np.array(cases).T
    noise_dbm = -174 + 10 * np.log10(180e3 * length) + 5 + 3
    metres = 1000 * 10 ** ((24 + 8 - noise_dbm - sinr_db - 128.1) / 37.6)
    pd.DataFrame({"x_m": metres, "y_m": 0}).to_csv(tmp_path / "c.csv", index=False)
    changes = {"site.cameras": tmp_path / "c.csv", "video.gop": 1, "video.rate_kbps": 8000}
    changes |= {"radio.rbs": rbs, "radio.max_mcs": 28, "duration_s": duration_s}

    def in_turn(frame):
        camera = frame.index % len(cases)
        return Plan([Grant(camera, 0, 0, *cases[camera][1:])], range(len(cases)))

    blocks = simulate(small(STATIC, changes), in_turn).blocks
    assert blocks.groupby("camera").sinr_db.max().to_numpy() == pytest.approx(sinr_db, abs=0.2)
    return blocks


def short_by(decibels, mcss, lengths):
    return [(REQUIRED_SINR_DB[m, n] - decibels, n, m) for m in mcss for n in lengths]


@pytest.mark.parametrize(("rbs", "lengths"), [(50, (5, 25, 50)), (100, (75, 100))])
def test_a_block_that_is_a_little_short_decodes_on_its_second_attempt(rbs, lengths, tmp_path):
    blocks = blocks_at(tmp_path, short_by(1.5, (5, 13, 20, 28), lengths), rbs, 3)
    first, second = (blocks[blocks.attempt == attempt] for attempt in (0, 1))
    assert (first.outcome == "retried").groupby(first.camera).mean().min() > 0.8
    assert (second.outcome == "ok").all() and blocks.attempt.max() == 1


@pytest.mark.parametrize(("rbs", "lengths"), [(50, (5, 25, 50)), (100, (75, 100))])
def test_a_block_that_is_15_db_short_never_decodes(rbs, lengths, tmp_path):
    blocks = blocks_at(tmp_path, short_by(15, (9, 13, 17, 20, 24), lengths), rbs, 2)
    assert not (blocks.outcome == "ok").any()
    assert (blocks.outcome == "lost").groupby(blocks.camera).sum().min() >= 10


@pytest.mark.parametrize("mcs", [0, 3, 7, 10, 16, 17, 22, 28])
def test_no_link_beats_shannon(mcs, tmp_path):
    """Plain LENA does: MCS 3 on 11 RBs at -9.4 dB carries 0.194 bits per symbol, over 0.157."""
    cases = [case for dB in np.arange(1, 10) for case in short_by(dB, [mcs], [11])]
    blocks = blocks_at(tmp_path, [*cases, (-9.4, 11, 3)], duration_s=3)
    carried = 8 * blocks.block_bytes * (blocks.outcome == "ok") / (SYMBOLS_PER_RB * blocks.length)
    limit = np.log2(1 + 10 ** (blocks.sinr_db / 10))
    efficiency = (carried / limit).groupby(blocks.camera).mean()
    assert 0.5 < efficiency.max() < 1


def test_where_lena_has_a_curve_for_the_combined_rate_we_agree_with_it(tmp_path):
    """Two attempts of MCS 10 make the rate 0.15, and 25 RBs do not wrap LENA's sum."""
    levels_db, size = [0.25, 0.5, 0.75, 1, 1.25], BLOCK_BITS[10, 25] // 8

    def lenas_error_rates(ns):
        import cppyy

        cppyy.include("ns3/lte-mi-error-model.h")
        cppyy.include("ns3/lte-spectrum-value-helper.h")
        sinr = ns.SpectrumValue(ns.LteSpectrumValueHelper.GetSpectrumModel(18100, 25))
        rbs, rates = cppyy.gbl.std.vector[int](range(25)), []
        for level in levels_db:
            sinr.__assign__(10 ** (level / 10))
            first = ns.HarqProcessInfoElement_t()
            first.m_mi = ns.LteMiErrorModel.Mib(sinr, rbs, 10)
            # One bit less, so that rounding cannot take LENA down to its next curve.
            first.m_infoBits, first.m_codeBits = 8 * int(size), int(8 * size / 0.3) - 1
            history = ns.HarqProcessInfoList_t([first])
            stats = ns.LteMiErrorModel.GetTbDecodificationStats(sinr, rbs, int(size), 10, history)
            rates.append(stats.tbler)
        return rates

    expected = in_ns3(lenas_error_rates)
    blocks = blocks_at(tmp_path, [(level, 25, 10) for level in levels_db], duration_s=5)
    second = blocks[blocks.attempt == 1]
    assert expected[0] > 0.9 and expected[-1] < 0.1
    failed = (second.outcome != "ok").groupby(second.camera).mean()
    assert failed.tolist() == pytest.approx(expected, abs=0.15)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_wide_grants_in_a_nearly_empty_cell_deliver_all(seed):
    changes = {"site.cameras": 10, "site.targets": 10, "channel.fading": "epa", "duration_s": 5}
    run = simulate(paper(changes), "round-robin", seed)
    assert (run.blocks.query("attempt == 1").length >= 43).any()
    assert run.summary["delivered_coverage"] >= 0.998
