"""Run MRAMC on the paper's scenario in the full stack, as `csrap run paper` does."""

from csrap_sched import load_scenario, simulate

run = simulate(load_scenario("paper"), scheduler="mramc", seed=1, progress=True)

for key in ("rbs_per_frame", "planned_coverage", "delivered_coverage", "throughput_kbps"):
    print(f"{key:<20}{run.summary[key]:10.3f}")

print("\nThe targets that were covered least:")
print(run.targets.nsmallest(3, "delivered_coverage")[["id", "seen_by", "delivered_coverage"]])
