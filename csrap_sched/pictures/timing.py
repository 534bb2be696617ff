"""The one reading of a recording's times, for traces and scenes alike. Times are in s."""

import numpy as np

from csrap_sched.support.arrays import Array


def on_one_clock(times: Array, is_key: Array) -> tuple[Array, list[str]]:
    """Display times in coding order. Where recordings were joined, a key frame's time goes back."""
    times, remarks = times.copy(), []
    for first in np.flatnonzero((is_key[1:] > 0) & (times[1:] < times[:-1])) + 1:
        before = np.sort(times[:first])
        times[first:] += before[-1] + np.median(np.diff(before) if first > 1 else 0) - times[first]
        remarks = ["its clock starts over, so its parts are joined up"]
    return times, remarks


def frame_rate(times: Array) -> tuple[float, bool]:
    """With whether it is steady. A few odd gaps are cut ends, and many are a variable rate."""
    gaps = np.diff(np.sort(times))
    usual = gaps[np.abs(gaps - np.median(gaps)) <= np.median(gaps) / 4]
    is_steady = bool(len(usual) >= 0.9 * len(gaps) and gaps.max() < 5 * np.median(gaps))
    mean_gap = usual.mean() if is_steady else gaps.mean()
    return float(1 / mean_gap) if mean_gap else np.inf, is_steady


def pauses(times: Array) -> Array:
    """For each gap between rising times: how long the recording stood still there, or 0."""
    gaps = np.diff(times)
    return gaps * (gaps > max(20 * np.median(gaps), 1))


def pause_remarks(times: Array, setting: str) -> list[str]:
    longest = pauses(np.sort(times)).max()
    return [f"its pause of {longest:,.3g} s counts toward its rate ({setting} closes it)"] * bool(
        longest
    )
