"""Path loss, shadowing and the link budget."""

import numpy as np

from csrap_sched.arrays import Array
from csrap_sched.lte.band import Band
from csrap_sched.lte.link import MIN_POWER_DBM, LteLink, grant_gain_db
from csrap_sched.lte.tables import REQUIRED_SINR_DB
from csrap_sched.scenario.settings import ChannelSettings, RadioSettings, Scenario
from csrap_sched.world.radio.fading import RB_HZ

LOSS_AT_1_KM_DB, DB_PER_DECADE = 128.1, 37.6
MIN_DISTANCE_M = 35
THERMAL_DBM_PER_HZ = -174


def loss_db(channel: ChannelSettings, xy_m: Array, rng: np.random.Generator) -> Array:
    """TR 36.814 macro-cell path loss plus shadowing, less the antenna gains."""
    km = np.maximum(np.hypot(*xy_m.T), MIN_DISTANCE_M) / 1000
    shadowing = channel.shadowing_db * rng.standard_normal(len(km))
    return np.asarray(
        LOSS_AT_1_KM_DB + DB_PER_DECADE * np.log10(km) + shadowing - channel.antenna_gain_db
    )


def one_rb_power_dbm(radio: RadioSettings, loss: Array) -> Array:
    if not radio.power_control:
        return np.full(len(loss), float(radio.tx_power_dbm))
    return np.minimum(radio.p0_dbm + radio.path_loss_compensation * loss, radio.tx_power_dbm)


def mean_sinr_db(scenario: Scenario, loss: Array) -> Array:
    """What sounding would report without fading."""
    radio, channel = scenario.radio, scenario.channel
    spread = 10 * np.log10(radio.rbs)
    total = np.clip(one_rb_power_dbm(radio, loss) + spread, MIN_POWER_DBM, radio.tx_power_dbm)
    return np.asarray(total - spread - loss - _noise_dbm(channel))


def reach_m(scenario: Scenario) -> float:
    """How far one RB at MCS 0 and full power gets, without shadowing or fading."""
    channel = scenario.channel
    budget = scenario.radio.tx_power_dbm + channel.antenna_gain_db - _noise_dbm(channel)
    return float(1000 * 10 ** ((budget - REQUIRED_SINR_DB[0, 1] - LOSS_AT_1_KM_DB) / DB_PER_DECADE))


def _noise_dbm(channel: ChannelSettings) -> float:
    """Per RB."""
    rise = channel.noise_figure_db + channel.interference_margin_db
    return float(THERMAL_DBM_PER_HZ + 10 * np.log10(RB_HZ) + rise)


def band_of(radio: RadioSettings) -> Band:
    return Band(radio.rbs, radio.pucch_rbs, radio.dft_lengths)


def lte_link(radio: RadioSettings, loss: Array) -> LteLink:
    gain = grant_gain_db(one_rb_power_dbm(radio, loss), radio.tx_power_dbm, radio.rbs)
    return LteLink(band_of(radio), gain, radio.max_mcs)
