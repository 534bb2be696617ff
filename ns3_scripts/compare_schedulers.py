"""Which scheduler delivers the most coverage for the fewest RBs?"""

from csrap_sched import compare, load_scenario

scenario = load_scenario("paper", {"duration_s": 2})
results = compare(scenario, ["mramc", "greedy", "proportional-fair"], seeds=2, progress=True)
print(results)
