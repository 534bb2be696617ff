"""The SINR that we export and predict, against a link budget and against ns-3's PUSCH."""

import numpy as np
import pytest
from helpers import STATIC, small, world_of

from csrap_sched import Grant, simulate

SATURATED = {"video.rate_kbps": 20_000, "video.gop": 1, "site.cameras": 4, "duration_s": 0.5}


def every_length(frame):
    length = frame.index % 50 + 1
    return [Grant(camera, camera, (50 - length) // 2, length) for camera in range(4)]


@pytest.mark.parametrize("power_control", [False, True])
def test_on_a_static_channel_all_agree_within_half_a_db(power_control):
    changes = {"radio.power_control": power_control, "site.size_m": 1500, "radio.p0_dbm": -75}
    run = simulate(small(STATIC, SATURATED, changes), every_length)
    km = np.hypot(run.cameras.x_m, run.cameras.y_m).clip(35).to_numpy() / 1000
    loss = 128.1 + 37.6 * np.log10(km) - 8

    def budget(camera, length):
        wanted = -75 + 0.8 * loss[camera] + 10 * np.log10(length) if power_control else 24
        noise = -174 + 10 * np.log10(180e3 * length) + 5 + 3
        return np.minimum(wanted, 24) - loss[camera] - noise

    assert np.abs(run.sinr_array() - budget(np.arange(4), 50)[:, None]).max() < 0.5
    blocks = run.blocks
    assert set(blocks.length) == set(range(1, 51))
    assert (blocks.predicted_sinr_db - blocks.sinr_db).abs().max() < 0.5
    assert (blocks.sinr_db - budget(blocks.camera, blocks.length)).abs().max() < 0.5


def test_ns3_sounds_the_channel_that_the_snapshot_engine_computes():
    noisy_edge = [12] * 10 + [0] * 40
    scenario = small({"channel.doppler_hz": 20, "channel.interference_db": noisy_edge})
    run, world = simulate(scenario), world_of(scenario)
    assert run.sinr.age_ms.between(1, 10).all()
    for row in run.sinr.iloc[::37].itertuples():
        sounded_s = (10 * row.frame - 6 - row.age_ms) / 1000
        expected = world.snr_db(sounded_s)[row.camera]
        assert np.abs(run.sinr_array()[row.frame, row.camera] - expected).max() <= 0.125
    assert run.sinr_array().std(axis=0).mean() > 3


def test_interference_lowers_only_its_own_rbs():
    sinr = simulate(small(STATIC, {"channel.interference_db": [12] * 10 + [0] * 40})).sinr_array()
    assert sinr[..., 10:11] - sinr[..., :10] == pytest.approx(12, abs=0.25)
    assert np.ptp(sinr[..., 10:], axis=2).max() == 0


@pytest.mark.parametrize("target", [0.03, 0.1])
def test_the_outer_loop_holds_link_limited_cameras_at_its_target(target):
    far = {"site.size_m": 2200, "site.deployment": "cell-edge", "channel.shadowing_db": 0}
    changes = {"duration_s": 4, "radio.bler_target": target, "video.rate_kbps": 2000}

    def always(frame):
        return [Grant(c, slot, 12 * c, 6) for c in range(4) for slot in range(0, 10, 2)]

    run = simulate(small(STATIC, SATURATED, far, changes), always)
    assert run.blocks.mcs.median() < 20
    assert run.summary["first_tx_bler"] == pytest.approx(target, rel=0.25)
