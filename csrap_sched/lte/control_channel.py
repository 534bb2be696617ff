"""How many uplink grants a cell's PDCCH can carry (TS 36.211, 6.7 to 6.9)."""

import math

CCES_PER_GRANT = 4  # the second most robust of the four sizes


def most_grants_per_subframe(rbs: int) -> float:
    """With the longest control region and two transmit antennas, and no downlink traffic."""
    groups = rbs * (11 if rbs <= 10 else 8)  # of four resource elements, in four symbols or three
    for_pcfich, for_phich = 4, 3 * math.ceil(rbs / 8)
    return (groups - for_pcfich - for_phich) // 9 / CCES_PER_GRANT
