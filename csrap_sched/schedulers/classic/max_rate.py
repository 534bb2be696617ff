"""Max-rate, also known as maximum C/I."""

import numpy as np

from csrap_sched import Frame, Plan
from csrap_sched.toolkit import Blind


def max_rate(
    frame: Frame, efficiency: float = 0.8, fixed_cover: bool = False, mean_sinr: bool = False
) -> Plan:
    """Coverage-blind: the queue with the most bits per RB goes first."""
    blind = Blind(efficiency, fixed_cover, mean_sinr)
    queues = blind.queues(frame)
    # Many UEs reach the highest MCS; among those, the strongest.
    sinr = np.append(
        frame.sinr_db.max(axis=1) + frame.offset_db,
        frame.phone_sinr_db.max(axis=1) + frame.phone_offset_db,
    ).tolist()
    order = sorted(queues.backlog, key=lambda ue: (-queues.efficiency(ue), -sinr[ue]))
    for slot in range(frame.slots):
        queues.share(slot, order)
    return blind.plan(queues)
