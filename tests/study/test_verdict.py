import numpy as np
import pandas as pd
from scipy import stats

from csrap_sched.study.statistics import summarise
from csrap_sched.study.verdict import verdict


def said(**pairs):
    rows = [
        {"point": 0, "scheduler": name, "seed": seed}
        | {metric: both[side][seed] for metric, both in pairs.items()}
        for side, name in enumerate("ab")
        for seed in range(len(next(iter(pairs.values()))[0]))
    ]
    table = summarise(pd.DataFrame(rows), [], "a")
    return verdict("b", "a", table[table.scheduler == "b"].set_index("metric").to_dict("index"))


def test_it_names_the_direction_and_what_is_unclear():
    assert said(
        in_view_coverage=([0.9, 0.5, 0.7], [0.99, 0.6, 0.81]),
        rbs_per_frame=([200, 300, 400], [150, 255, 345]),
        latency_p50_ms=([50, 60, 70], [80, 40, 75]),
    ) == (
        "Against a, b has fewer RBs and more coverage in view, beyond the noise, "
        "and no clear difference in median latency of what arrived."
    )
    assert "takes 3 paired seeds" in said(rbs_per_frame=([1, 2], [50, 51]))


def test_it_says_if_either_side_had_not_settled():
    rbs, sound, not_all = ([1, 2, 3], [50, 51, 53]), [True] * 3, [True, False, True]
    for settled in ((sound, sound), (sound, not_all), (not_all, sound)):
        assert ("settled" in said(rbs_per_frame=rbs, settled=settled)) == (not_all in settled)


def test_it_agrees_with_a_paired_t_test():
    rng = np.random.default_rng(1)
    for shift in np.linspace(0, 40, 60):
        a, b = rng.normal(200, 10, 4), rng.normal(200 + shift, 10, 4)
        is_clear = "beyond the noise" in said(rbs_per_frame=(a, b))
        assert is_clear == (stats.ttest_rel(a, b).pvalue < 0.05)


def test_a_win_on_every_seed_is_said_beside_an_unclear_test():
    assert said(rbs_per_frame=([200, 300, 400], [199, 298, 300])) == (
        "Against a, b has no clear difference in RBs. Yet it has fewer RBs on every seed."
    )
