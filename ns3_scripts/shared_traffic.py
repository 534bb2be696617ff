"""Phones share the cell. Raising alpha moves RBs from extra views to them."""

from csrap_sched import load_scenario, simulate

scenario = load_scenario("paper", {"duration_s": 2, "phones.count": 5})
print("alpha  coverage  views  camera RBs  phone RBs  phone kbit/s")
for alpha in (0.5, 0.95, 2):
    s = simulate(scenario, "m-mramc", params={"alpha": alpha}).summary
    print(
        f"{alpha:5}  {s['delivered_coverage']:8.3f}  {s['views_delivered']:5.2f}  "
        f"{s['rbs_per_frame']:10.0f}  {s['phone_rbs_per_frame']:9.0f}  "
        f"{s['phone_throughput_kbps']:12.0f}"
    )
