"""The uplink's tables, indexed [MCS, RBs].

`analysis/benchmarks/link_tables.py` measures them from ns-3.

BLOCK_BITS is TS 36.213 table 7.1.7.2.1-1 through table 8.6.1-1, except that MCS 6 on one RB has
ns-3's 88 bits for the standard's 328. REQUIRED_SINR_DB is the least flat SINR, in steps of 1/8 dB,
at which LENA's error model loses at most one first transmission in ten. TRUE_SINR_DB is the same
for our receiver, at the uplink's own modulations and code rates.
"""

from pathlib import Path

import numpy as np

from csrap_sched.support.arrays import Array

MAX_MCS = 28
MAX_RBS = 100
SLOTS = 10
FRAME_S = 0.01
GRANT_DELAY_MS = 6  # in LENA, from the scheduler's decision to the PUSCH
HARQ_ROUND_MS = 7  # in LENA, from one attempt of a block to the next
STEPS_PER_DB = 8  # the resolution of LENA's SINR reports
RLC_HEADER_BYTES = 2


def _load(name: str, no_rbs: float) -> Array:
    table = np.loadtxt(Path(__file__).with_name(name), delimiter=",")
    return np.column_stack([np.full(len(table), no_rbs), table])


BLOCK_BITS: Array = _load("block_bits.csv", 0).astype(np.int32)
REQUIRED_SINR_DB: Array = _load("required_sinr_db.csv", np.inf)
TRUE_SINR_DB: Array = _load("true_sinr_db.csv", np.inf)


def thresholds_db(has_receiver: bool) -> Array:
    return TRUE_SINR_DB if has_receiver else REQUIRED_SINR_DB
