"""Path loss, shadowing and the link budget."""

import numpy as np

from csrap_sched.lte.band import Band
from csrap_sched.lte.link import MIN_POWER_DBM, LteLink, grant_gain_db
from csrap_sched.lte.tables import Array
from csrap_sched.scenario.fading import RB_HZ
from csrap_sched.scenario.settings import ChannelSettings, RadioSettings, Scenario

MIN_DISTANCE_M = 35
THERMAL_DBM_PER_HZ = -174


def loss_db(channel: ChannelSettings, xy_m: Array, rng: np.random.Generator) -> Array:
    """TR 36.814 macro-cell path loss plus shadowing, less the antenna gains."""
    km = np.maximum(np.hypot(*xy_m.T), MIN_DISTANCE_M) / 1000
    shadowing = channel.shadowing_db * rng.standard_normal(len(km))
    return np.asarray(128.1 + 37.6 * np.log10(km) + shadowing - channel.antenna_gain_db)


def one_rb_power_dbm(radio: RadioSettings, loss: Array) -> Array:
    if not radio.power_control:
        return np.full(len(loss), float(radio.tx_power_dbm))
    return np.minimum(radio.p0_dbm + radio.path_loss_compensation * loss, radio.tx_power_dbm)


def mean_sinr_db(scenario: Scenario, loss: Array) -> Array:
    """What sounding would report without fading."""
    radio, channel = scenario.radio, scenario.channel
    spread = 10 * np.log10(radio.rbs)
    total = np.clip(one_rb_power_dbm(radio, loss) + spread, MIN_POWER_DBM, radio.tx_power_dbm)
    noise = THERMAL_DBM_PER_HZ + 10 * np.log10(RB_HZ) + channel.noise_figure_db
    return np.asarray(total - spread - loss - noise - channel.interference_margin_db)


def band_of(radio: RadioSettings) -> Band:
    return Band(radio.rbs, radio.pucch_rbs, radio.dft_lengths)


def lte_link(radio: RadioSettings, loss: Array) -> LteLink:
    gain = grant_gain_db(one_rb_power_dbm(radio, loss), radio.tx_power_dbm, radio.rbs)
    return LteLink(band_of(radio), gain, radio.max_mcs)
