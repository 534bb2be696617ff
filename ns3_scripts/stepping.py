"""Two simulations, stepped side by side from one loop that keeps its own log."""

from csrap_sched import load_scenario, start
from csrap_sched.schedulers import Steady, mramc

scenario = load_scenario("paper", {"duration_s": 2})
steady, agreed = Steady(), []

with start(scenario, name="steady") as left, start(scenario, name="mramc") as right:
    for one, other in zip(left, right, strict=True):
        left.answer(steady(one))
        right.answer(mramc(other))
        if one.measured:
            agreed.append(len(set(one.previous) & set(other.previous)))

print(f"Both streamed {sum(agreed) / len(agreed):.1f} of the same cameras.")
for run in (left.run, right.run):
    print(run.summary["scheduler"], run.summary["delivered_coverage"])
