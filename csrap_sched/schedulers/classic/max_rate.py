"""Max-rate, also known as maximum C/I."""

import numpy as np

from csrap_sched import Frame, Plan
from csrap_sched.toolkit import Queues


def max_rate(frame: Frame) -> Plan:
    """Coverage-blind: the queue with the most bits per RB goes first."""
    queues = Queues(frame, range(frame.cameras + frame.phones))
    # Many UEs reach the highest MCS; among those, the strongest.
    sinr = np.append(
        frame.sinr_db.max(axis=1) + frame.offset_db,
        frame.phone_sinr_db.max(axis=1) + frame.phone_offset_db,
    ).tolist()
    order = sorted(queues.backlog, key=lambda ue: (-queues.efficiency(ue), -sinr[ue]))
    for slot in range(frame.slots):
        queues.share(slot, order)
    return Plan(queues.grid.grants, range(frame.cameras))
