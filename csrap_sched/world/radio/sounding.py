"""How often the UEs sound, for as many as the fullest cell has."""

from csrap_sched.errors import InputError
from csrap_sched.scenario.settings import SRS_PERIODS_MS, RadioSettings


def period_ms(radio: RadioSettings, ues: int) -> int:
    at_once = radio.srs_per_subframe
    least = _shortest_ms(ues, at_once)
    if (period := radio.srs_period_ms or least) < least:
        pace = "LENA sounds one UE" if at_once == 1 else f"{at_once} UEs sound"
        raise InputError(
            f"radio.srs_period_ms = {period} is too short: {pace} per ms, so {ues} UEs in a cell "
            f"need {least}. With our receiver, radio.srs_per_subframe lets up to 16 sound at once."
        )
    return period


def lenas_period_ms(radio: RadioSettings, ues: int) -> int:
    """LENA always sounds one UE at a time. Its own schedulers go by that."""
    return max(period_ms(radio, ues), _shortest_ms(ues, 1))


def _shortest_ms(ues: int, at_once: int) -> int:
    places = ues + (at_once == 1)  # LENA leaves one unused
    return next(period for period in SRS_PERIODS_MS if period * at_once >= places)
