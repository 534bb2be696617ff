"""m-MRAMC spends spare RBs on further views of each target."""

from csrap_sched import load_scenario, simulate

scenario = load_scenario("paper", {"duration_s": 2})
print("views wanted  planned  delivered  coverage  RBs/frame")
for views in (1, 2, "max"):
    s = simulate(scenario, "m-mramc", params={"views": views}).summary
    print(
        f"{views:>12}  {s['views_planned']:7.2f}  {s['views_delivered']:9.2f}  "
        f"{s['delivered_coverage']:8.3f}  {s['rbs_per_frame']:9.0f}"
    )
