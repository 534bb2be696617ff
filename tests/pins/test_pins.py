"""A change that should move no result moves none."""

import shutil

import numpy as np
import pandas as pd
import pytest
from pinned_runs import RUNS, digests, moved, needs, pin_of, run_of

from csrap_sched import load_run


@pytest.mark.parametrize("name", RUNS)
def test_a_whole_run_is_as_it_was_pinned(name):
    needed, pinned = pin_of(name)
    if needed != needs(name):
        pytest.skip(f"its pictures are those of {needed}")
    columns = moved(pinned, digests(run_of(name)))
    assert not columns, f"These moved: {', '.join(columns)}. For a correction, run `make pins`."


def test_a_pin_names_a_single_changed_value_and_allows_for_rounding(tmp_path):
    folder = shutil.copytree((run := run_of("one-cell")).folder, tmp_path / "run")
    sinr = pd.read_parquet(folder / "sinr.parquet")
    sinr.loc[100, "rb3"] += 0.125  # the smallest step of a report
    sinr.loc[101, "acks"] += 1
    sinr["rb4"] = np.nextafter(sinr["rb4"], np.float32(np.inf))
    sinr.drop(columns="nacks").to_parquet(folder / "sinr.parquet")
    assert moved(digests(run), digests(load_run(folder))) == ["sinr.acks", "sinr.nacks", "sinr.rb3"]
