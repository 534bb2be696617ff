import json
import subprocess
import sys

import pytest
from helpers import small

from csrap_sched import InputError, SchedulerError, load_run, simulate


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_run_is_replaced_only_when_asked_and_only_by_a_finished_one(tmp_path):
    first = simulate(small(), out=tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match="already here"):
        simulate(small(), seed=2, out=tmp_path)
    with pytest.raises(SchedulerError):
        simulate(small(), lambda frame: 1 / 0, out=tmp_path, overwrite=True)
    assert contents(tmp_path) == before

    second = simulate(small({"traces": ["grants"]}), seed=2, out=tmp_path, overwrite=True)
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert len(second.grants) > 0
    with pytest.raises(InputError, match="`traces` setting left it out"):
        _ = second.sinr
    with pytest.raises(InputError, match="another run has replaced"):
        _ = first.grants


def test_a_folder_of_other_files_is_never_written(tmp_path):
    (tmp_path / "scenario.toml").write_text("mine")
    with pytest.raises(InputError, match="neither empty nor a run folder"):
        simulate(small(), out=tmp_path, overwrite=True)
    with pytest.raises(InputError, match="no finished run"):
        load_run(tmp_path)


def test_a_run_loads_without_ns3_and_a_newer_format_is_refused(tmp_path):
    rows = len(simulate(small(), out=tmp_path).grants)
    script = (
        "import sys, csrap_sched; print(len(csrap_sched.load_run(sys.argv[1]).grants), "
        "'cppyy' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script, tmp_path], text=True)
    assert printed.split() == [str(rows), "False"]
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["format_version"] == 1
    (tmp_path / "summary.json").write_text(json.dumps(summary | {"format_version": 2}))
    with pytest.raises(InputError, match="newer"):
        load_run(tmp_path)


def test_the_metrics_do_not_depend_on_which_traces_are_kept():
    kept, bare = (simulate(small(change)).summary for change in ({}, {"traces": []}))
    for key in ("rbs_per_frame", "planned_coverage", "delivered_coverage", "first_tx_bler"):
        assert kept[key] == bare[key]
