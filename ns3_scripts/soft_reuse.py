"""Soft frequency reuse: each sector keeps a third of the band for the UEs at its edge."""

import numpy as np

from csrap_sched import Frame, Plan, load_scenario, simulate
from csrap_sched.toolkit import Array, Queues, Turns, sight_of


class SoftReuse:
    """The fixed cover, served in turns. A camera is at the edge if another live cell hears it
    within `edge_db` of its own. It keeps to its cell's third. The others keep to the rest,
    unless they may `borrow` that third.
    """

    def __init__(self, edge_db: float = 6, borrow: bool = False, efficiency: float = 0.8) -> None:
        self.edge_db, self.borrow, self.efficiency = edge_db, borrow, efficiency
        self.turns = Turns()

    def mask(self, frame: Frame) -> Array:
        own = np.arange(frame.cells) == frame.cell_of[:, None]
        lead_db = np.where(own, np.inf, frame.loss_db).min(axis=1) - frame.loss_db[own]
        is_at_edge = np.append(lead_db < self.edge_db, np.zeros(frame.phones, bool))
        cell_of = np.append(frame.cell_of, frame.phone_cell_of)
        in_own_third = 3 * np.arange(frame.rbs) // frame.rbs == cell_of[:, None] % 3
        return np.where(is_at_edge[:, None], in_own_third, ~in_own_third | self.borrow)

    def __call__(self, frame: Frame) -> Plan:
        cameras, mask = sight_of(frame).fewest_cameras, self.mask(frame)
        queues = Queues(frame, cameras, (), self.efficiency, mean_sinr=True, allowed_rbs=mask)
        return Plan(self.turns.serve(queues), cameras, allowed_rbs=mask)


if __name__ == "__main__":
    scenario = load_scenario("macro-3", {"duration_s": 1})
    print("scheduler    coverage  rise dB")
    for name, scheduler in (("fixed-cover", "fixed-cover"), ("soft reuse", SoftReuse)):
        s = simulate(scenario, scheduler).summary
        print(f"{name:11}  {s['in_view_coverage']:8.3f}  {s['interference_rise_db']:7.1f}")
