import json
import os

import pytest
from commands import csrap, fresh_csrap
from helpers import SMALL, sets


@pytest.mark.own_ns3
def test_run_prints_the_results_and_keeps_an_earlier_folder(tmp_path):
    earlier = tmp_path / "runs" / "paper-mramc-seed3"
    earlier.mkdir(parents=True)
    done = fresh_csrap("run", "paper", "--seed", 3, *sets(SMALL), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    summary = json.loads((tmp_path / "runs" / "paper-mramc-seed3-2" / "summary.json").read_text())
    assert f"{summary['delivered_coverage']:.2%}" in done.stdout
    assert f"{summary['throughput_kbps']:,.0f} kbit/s" in done.stdout
    assert "100%" in done.stderr
    assert not list(earlier.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["figure3"], "this is a study. Use `csrap sweep`"),
        (["papr"], "Did you mean 'paper'"),
        (["paper", "--set", "site.cameras=400"], "more than one ns-3 cell can hold"),
        (["paper", "--set", "video.rate=1"], "Did you mean 'video.rate_kbps'"),
        (["paper", "--scheduler", "mrmc"], "Did you mean 'mramc'"),
        (["paper", "--scheduler", "none.py:f"], "none.py: No such file"),
        (["paper", "--param", "speed=1"], "unexpected keyword argument 'speed'"),
        (["paper", "--seed", "-1"], "seed must be from 0"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(arguments, message, tmp_path):
    done = csrap("run", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr and "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_failed_run_exits_with_1(tmp_path):
    (tmp_path / "mine.py").write_text("def f(frame):\n    raise KeyError('oops')\n")
    done = csrap("run", "paper", "--scheduler", "mine.py:f", *sets(SMALL), cwd=tmp_path)
    assert done.returncode == 1
    assert 'mine.py", line 2, in f' in done.stderr and "KeyError: 'oops'" in done.stderr


def test_list_names_the_built_ins():
    assert {"mramc", "lena-rr", "paper"} <= set(fresh_csrap("list").stdout.split())


@pytest.mark.own_ns3
def test_doctor_passes_here_and_says_what_to_do_without_a_compiler():
    assert fresh_csrap("doctor").stdout.endswith("ns-3 is usable here.\n")
    done = fresh_csrap("doctor", env=os.environ | {"CXX": "no-such-compiler"})
    assert done.returncode == 1
    assert "apt-get install g++" in done.stdout
