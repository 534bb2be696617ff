"""A sector's antenna: a vertical column of the elements of TR 38.901, table 7.3-1."""

import numpy as np

from csrap_sched.support.arrays import Array

ELEMENT_GAIN_DB = 8
BEAM_WIDTH_DEG = 65  # of an element, at half power, both ways
MOST_ATTENUATION_DB = 30


def sector_gain_db(off_axis_deg: Array, below_deg: Array, tilt_deg: Array, elements: int) -> Array:
    """Toward a point at these angles: sideways from the bearing, and down from the horizon.

    The elements are half a wavelength apart, and their phases tilt the beam (TR 38.901, 7.3.1).
    """
    sideways = (off_axis_deg + 180) % 360 - 180
    attenuation = 12 * (np.square(sideways) + np.square(below_deg)) / BEAM_WIDTH_DEG**2
    element = ELEMENT_GAIN_DB - np.minimum(attenuation, MOST_ATTENUATION_DB)
    half_turns = (np.sin(np.radians(below_deg)) - np.sin(np.radians(tilt_deg))) / 2
    column = elements * np.square(np.sinc(elements * half_turns) / np.sinc(half_turns))
    return element + 10 * np.log10(np.maximum(column, 1e-10))


def peak_gain_db(elements: int) -> float:
    return float(ELEMENT_GAIN_DB + 10 * np.log10(elements))
