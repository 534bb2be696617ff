"""Figures 2 to 6 of the paper, and its claims beside what we measure.

python analysis/benchmarks/paper_figures.py [DROPS]
"""

import sys

import pandas as pd
from matplotlib.figure import Figure
from pages import FIGURES, RUNS, data_folder, markdown, put

from csrap_sched import Results, plots, sweep
from csrap_sched.report.study_plots import panels


def draw(name: str, results: Results, metrics: list[tuple[str, int]]) -> None:
    figure = Figure((4.8 * len(metrics), 3.9), layout="constrained")
    for number, (metric, panel) in enumerate(metrics, 1):
        plots.plot_curves(results, metric, panel, ax=figure.add_subplot(1, len(metrics), number))
    FIGURES.mkdir(exist_ok=True)
    figure.savefig(FIGURES / f"{name}.png", dpi=95)


def curves(results: Results, metric: str = "rbs_full_cover") -> list[pd.DataFrame]:
    """For each panel, the means: a row per value of its x axis, a column per scheduler."""
    rows = results.table[results.table["metric"] == metric]
    return [
        rows[rows["point"].isin(panel.points)].pivot(
            index=panel.key, columns="scheduler", values="mean"
        )
        for panel in panels(results)
    ]


def span(values: "pd.Series[float]", layout: str = ".0f") -> str:
    return f"{values.min():{layout}} to {values.max():{layout}}"


def trend(values: "pd.Series[float]") -> str:
    return f"{values.iloc[0]:.1f} → {values.iloc[-1]:.1f}"


def claims(f: dict[int, list[pd.DataFrame]]) -> list[tuple[str, str, bool]]:
    """Each claim of Section V in our words, what we measure, and whether it holds."""

    def lead(panel: pd.DataFrame) -> "pd.Series[float]":
        return panel["baseline"] - panel["mramc"]

    def change(panel: pd.DataFrame) -> "pd.Series[float]":
        return panel.iloc[-1] / panel.iloc[0] - 1

    def saving(panel: pd.DataFrame, name: str) -> "pd.Series[float]":
        return 1 - panel[name] / panel["greedy"]

    def falls(number: int) -> tuple[str, bool]:
        shown = "; ".join(trend(panel["mramc"]) for panel in f[number])
        return f"mramc {shown} RBs", all(p[n].is_monotonic_decreasing for p in f[number] for n in p)

    def wins(number: int) -> tuple[str, bool]:
        both = pd.concat(f[number])
        shown = f"{span(1 - both['mramc'] / both['baseline'], '.0%')} fewer RBs than the baseline, "
        held = (both["mramc"] < both[["baseline", "greedy"]].min(axis=1)).all()
        return f"{shown}{span(saving(both, 'mramc'), '.0%')} fewer than G-B", bool(held)

    def changes(number: int) -> str:
        return "; ".join(
            ", ".join(
                f"{name} {change(panel)[name]:+.0%}" for name in ("greedy", "baseline", "mramc")
            )
            for panel in f[number]
        )

    near, far = f[2]
    edge, anywhere = f[3]
    by_fov, by_distance = (panel["mramc"] for panel in f[6])
    campus = pd.concat(f[6])
    ours, theirs = saving(campus, "mramc"), saving(campus, "baseline")
    directional = [d["mramc"][60] / o["mramc"][60] - 1 for d, o in zip(f[4], f[3], strict=True)]
    early, late = by_fov[100] - by_fov[200], by_fov[200] - by_fov[300]
    return [
        (
            "Fig. 2: more targets take more RBs",
            f"mramc {trend(near['mramc'])} RBs at 40 m",
            all(p[n].is_monotonic_increasing for p in f[2] for n in p),
        ),
        (
            "Fig. 2: MRAMC's lead over the baseline grows with the targets",
            f"{trend(lead(near))} RBs at 40 m",
            all(lead(p).is_monotonic_increasing for p in f[2]),
        ),
        (
            "Fig. 2: the number of targets affects G-B less",
            changes(2),
            all(change(p).idxmin() == "greedy" for p in f[2]),
        ),
        (
            "Fig. 2: that lead is larger at 50 m than at 40 m",
            f"{lead(far).mean():.1f} against {lead(near).mean():.1f} RBs on average",
            lead(far).mean() > lead(near).mean(),
        ),
        ("Fig. 3: MRAMC beats the baseline and G-B", *wins(3)),
        ("Fig. 3: a longer view takes fewer RBs", *falls(3)),
        (
            "Fig. 3: the cell edge takes more RBs than random placement",
            f"mramc {span(edge['mramc'] / anywhere['mramc'] - 1, '+.0%')}",
            bool((edge["mramc"] > anywhere["mramc"]).all()),
        ),
        ("Fig. 4: MRAMC beats the baseline and G-B", *wins(4)),
        ("Fig. 4: a longer view takes fewer RBs", *falls(4)),
        (
            "Figs. 3 and 4: at 60 m, directional cameras take more RBs",
            f"mramc {span(pd.Series(directional), '+.0%')}",
            min(directional) > 0,
        ),
        ("Fig. 5: a wider view takes fewer RBs", *falls(5)),
        (
            "Fig. 5: G-B gains much less from a wider view (under half as much)",
            changes(5),
            all(change(p)["greedy"] > change(p)[["baseline", "mramc"]].max() / 2 for p in f[5]),
        ),
        (
            "Fig. 6: RBs fall quickly up to 200°, then level off (under half the fall)",
            f"mramc falls by {early:.1f} RBs, then by {late:.1f}",
            late < early / 2,
        ),
        (
            "Fig. 6: RBs fall faster once the view exceeds 100 m",
            f"mramc {', '.join(f'{v:.1f}' for v in by_distance)} RBs at 80, 100, 120 m",
            by_distance[100] - by_distance[120] > by_distance[80] - by_distance[100],
        ),
        (
            "Fig. 6: MRAMC takes 30-40% fewer RBs than G-B (on average over the points)",
            f"{span(ours, '.0%')}, {ours.mean():.0%} on average",
            0.3 <= ours.mean() <= 0.4,
        ),
        (
            "Fig. 6: the baseline takes 25-35% fewer RBs than G-B (likewise)",
            f"{span(theirs, '.0%')}, {theirs.mean():.0%} on average",
            0.25 <= theirs.mean() <= 0.35,
        ),
    ]


def twin() -> None:
    results = sweep("figure3-stack", {"traces": []}, out=RUNS / "figure3-stack", progress=True)
    draw(
        "figure3-stack",
        results,
        [("rbs_per_frame", 1), ("rbs_per_frame", 0), ("delivered_coverage", 0)],
    )
    (stack_rbs, snapshot_rbs), planned = (
        curves(results, "rbs_per_frame"),
        curves(results, "planned_coverage")[1],
    )
    delivered = curves(results, "delivered_coverage")[0]
    rows = [
        ("Scheduler", "Snapshot RBs", "Snapshot planned", "Full-stack RBs", "Full-stack delivered")
    ]
    rows += [
        (
            f"`{n}`",
            f"{snapshot_rbs[n].mean():.1f}",
            f"{planned[n].mean():.2%}",
            f"{stack_rbs[n].mean():.1f}",
            f"{delivered[n].mean():.2%}",
        )
        for n in results.schedulers
    ]
    put("twin", markdown(rows))


def main(drops: int = 300) -> None:
    maryland = {
        f"site.{role}": data_folder() / f"sites/maryland_{role}.csv"
        for role in ("cameras", "targets")
    }
    figures, rows = (
        {},
        [
            [
                "Figure",
                "Drops per point",
                "Drops with a missed target, by scheduler",
                "mramc's RBs over the optimum's",
            ]
        ],
    )
    for number in range(2, 7):
        name = f"figure{number}"
        results = sweep(
            name, maryland if number == 6 else {}, seeds=drops, out=RUNS / name, progress=True
        )
        assert results.failures.empty and (results.runs["note_optimal"].dropna() == 1).all()
        draw(name, results, [("rbs_full_cover", 0), ("rbs_full_cover", 1)])
        figures[number] = curves(results)
        runs, both = results.runs, pd.concat(figures[number])
        missed = (
            (runs["targets_covered"] < runs["targets_in_view"]).groupby(runs["scheduler"]).sum()
        )
        counts = ", ".join(f"{scheduler} {count}" for scheduler, count in missed.items())
        rows.append(
            [str(number), str(drops), counts, span(both["mramc"] / both["ilp"] - 1, "+.1%")]
        )
    put("misses", markdown(rows))
    verdicts = [
        (claim, found, "held" if held else "**not held**") for claim, found, held in claims(figures)
    ]
    put("claims", markdown([("Claim", "Measured", "Verdict"), *verdicts]))
    twin()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
