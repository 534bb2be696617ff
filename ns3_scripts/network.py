"""Three live cells in a busy network: how the cameras' power trades against interference."""

from csrap_sched import Frame, Plan, load_scenario, simulate
from csrap_sched.schedulers import Steady


class AtPower:
    """`steady`, with every camera's P0 moved by `offset_db`."""

    def __init__(self, offset_db: float) -> None:
        self.steady, self.offset_db = Steady(), offset_db

    def __call__(self, frame: Frame) -> Plan:
        plan = self.steady(frame)
        return Plan(plan.grants, plan.selected, power_offsets_db=[self.offset_db] * frame.cameras)


scenario = load_scenario("urban", {"duration_s": 1})
print("offset dB  coverage  load  rise dB")
for offset_db in (-6, 0, 6):
    run = simulate(scenario, AtPower, params={"offset_db": offset_db})
    s = run.summary
    print(
        f"{offset_db:9}  {s['delivered_coverage']:8.3f}  {s['load']:4.2f}  "
        f"{s['interference_rise_db']:7.1f}"
    )
print(run.cells[["cell", "bearing_deg", "cameras", "load", "interference_rise_db"]].round(2))
