"""Says in words which paired differences exceed the noise between seeds."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from csrap_sched.support.terminal_text import listed

LEAST_PAIRS = 3


class Words(NamedTuple):
    name: str
    more: str
    less: str
    least: float  # a smaller difference does not show in the table


_WORDS = {
    "in_view_coverage": Words("coverage in view", "more", "less", 5e-4),
    "rbs_per_frame": Words("RBs", "more", "fewer", 0.5),
    "rbs_full_cover": Words("RBs", "more", "fewer", 0.05),
    "latency_p50_ms": Words("median latency of what arrived", "higher", "lower", 0.5),
    "psnr_db": Words("PSNR", "higher", "lower", 0.005),
    "phone_throughput_kbps": Words("throughput for phones", "more", "less", 5),
}


def verdict(name: str, reference: str, figures: Mapping[str, Mapping[Any, Any]]) -> str:
    """`figures` has a row of `Results.table` for each metric."""
    judged = {m: row for m, row in figures.items() if m in _WORDS and row["pairs"] >= LEAST_PAIRS}
    if not judged:
        return f"{name}: it takes {LEAST_PAIRS} paired seeds to tell it from {reference}."
    clear, unclear, one_sided = [], [], []
    for metric, row in judged.items():
        words, difference = _WORDS[metric], row["difference"]
        said = f"{words.more if difference > 0 else words.less} {words.name}"
        if abs(difference) > max(row["difference_ci95"], words.least):
            clear.append(said)
            continue
        unclear.append(words.name)
        if row["difference_min"] * row["difference_max"] > 0:
            one_sided.append(said)
    parts = [f"{listed(clear)}, beyond the noise"] if clear else []
    parts += [f"no clear difference in {listed(unclear, 'or')}"] if unclear else []
    settled = figures.get("settled")
    is_unsettled = (
        settled and min(settled["mean"], settled["mean"] - settled["difference"]) < 1 - 1e-9
    )
    doubt = " Not all their runs had settled." if is_unsettled else ""
    still = f" Yet it has {listed(one_sided)} on every seed." if one_sided else ""
    return f"Against {reference}, {name} has {', and '.join(parts)}.{still}{doubt}"
