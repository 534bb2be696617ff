"""The link budget."""

import numpy as np

from csrap_sched.lte.band import Band
from csrap_sched.lte.forecast import Forecast
from csrap_sched.lte.link import on_grid
from csrap_sched.lte.power import MIN_POWER_DBM, Powers
from csrap_sched.lte.tables import thresholds_db
from csrap_sched.scenario.settings import ChannelSettings, RadioSettings, ReceiverSettings, Scenario
from csrap_sched.support.arrays import Array
from csrap_sched.support.seeds import stream
from csrap_sched.world.radio.antenna import peak_gain_db
from csrap_sched.world.radio.fading import RB_HZ
from csrap_sched.world.radio.masts import Masts
from csrap_sched.world.radio.propagation import median_loss_db

THERMAL_DBM_PER_HZ = -174


def powers_of(radio: RadioSettings, loss_db: Array) -> Powers:
    """`loss_db` is each UE's to its own cell."""
    most = np.full(len(loss_db), float(radio.tx_power_dbm))
    one_rb = radio.p0_dbm + radio.path_loss_compensation * loss_db if radio.power_control else most
    sounding = np.clip(one_rb + 10 * np.log10(radio.rbs), MIN_POWER_DBM, most)
    return Powers(one_rb, most, sounding, np.zeros(len(loss_db)), radio.power_control)


def mean_snr_db(scenario: Scenario, loss_db: Array) -> Array:
    """What sounding would report without fading."""
    sounding_dbm = powers_of(scenario.radio, loss_db).sounding_dbm
    spread = 10 * np.log10(scenario.radio.rbs)
    return np.asarray(
        sounding_dbm - spread - loss_db - noise_dbm(scenario.channel)
    ) + receiver_gain_db(scenario.receiver)


def receiver_gain_db(receiver: ReceiverSettings) -> float:
    """Sounding adds up the antennas' powers, and knows the implementation loss."""
    return float(10 * np.log10(receiver.antennas or 1)) - sounded_loss_db(receiver)


def sounded_loss_db(receiver: ReceiverSettings) -> float:
    return float(on_grid(np.array(receiver.loss_db)))


def loss_errors_db(scenario: Scenario, shape: tuple[int, ...], seed: int) -> Array:
    """[ue, cell]: what a scheduler is told of each loss, less the truth."""
    return scenario.network.loss_error_db * stream(seed, "loss errors").standard_normal(shape)


def reach_m(scenario: Scenario, masts: Masts) -> float:
    """How far one RB at MCS 0 and full power gets, without shadowing, fading or other cells."""
    gain_db = scenario.channel.antenna_gain_db
    if not np.isnan(masts.bearing_deg).all():
        gain_db = peak_gain_db(scenario.network.antenna_elements)
    budget = scenario.radio.tx_power_dbm + gain_db - noise_dbm(scenario.channel)
    budget += receiver_gain_db(scenario.receiver)
    needed_db = thresholds_db(bool(scenario.receiver.antennas))[0, 1]
    decades = np.linspace(0, 8, 801)
    loss_db = median_loss_db(scenario, 10**decades, masts.height_m.max())
    return float(10 ** np.interp(budget - needed_db, loss_db, decades))


def noise_dbm(channel: ChannelSettings) -> float:
    """Per RB, with the margin."""
    rise = channel.noise_figure_db + channel.interference_margin_db
    return float(THERMAL_DBM_PER_HZ + 10 * np.log10(RB_HZ) + rise)


def rb_scale(scenario: Scenario) -> Array:
    """[rb]: `channel.interference_db` raises an RB's noise, which we do by lowering all else."""
    rise_db = scenario.channel.interference_db or (0.0,) * scenario.radio.rbs
    return 10 ** (-np.array(rise_db) / 10)


def forecast_of(scenario: Scenario) -> Forecast | None:
    """Only where each MCS is chosen as its DCI goes out."""
    if not (scenario._has_packets and scenario.radio.adaptation == "per-subframe"):
        return None
    fades = scenario.channel.fading != "none"
    return Forecast(scenario.channel.doppler_hz * fades, rb_scale(scenario))


def band_of(radio: RadioSettings) -> Band:
    return Band(radio.rbs, radio.pucch_rbs, radio.dft_lengths)
