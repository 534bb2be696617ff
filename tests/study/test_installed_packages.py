"""A study must not resume across a change to an installed package that its scheduler uses."""

import os
import subprocess
import sys

import pytest

SCHEDULERS = {
    "by its name": "from lab import schedule",
    "imported late": "def schedule(frame):\n    import lab\n    return lab.schedule(frame)",
}
STUDY = """
from csrap_sched import compare, load_scenario
{}
scenario = load_scenario("paper", {{"engine": "snapshot"}})
print(compare(scenario, [schedule], 1, out="out", progress=True).runs["rbs_per_frame"][0])
"""


@pytest.mark.parametrize("way", SCHEDULERS)
def test_a_changed_submodule_or_dependency_is_run_again(way, tmp_path):
    packages = tmp_path / "site-packages"
    (packages / "lab/parts").mkdir(parents=True)
    (packages / "lab/__init__.py").write_text(
        "from .parts.size import rbs\n\ndef schedule(frame):\n    return [(0, 0, 0, rbs())]\n"
    )
    size = "def rbs():\n    import math, units\n    return {} * units.RBS\n"
    (packages / "lab/parts/size.py").write_text(size.format(1))
    (packages / "units.py").write_text("RBS = 2")
    (tmp_path / "study.py").write_text(STUDY.format(SCHEDULERS[way]))

    def study():
        env = os.environ | {"PYTHONPATH": str(packages), "PYTHONDONTWRITEBYTECODE": "1"}
        done = subprocess.run(
            [sys.executable, "study.py"], cwd=tmp_path, env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return int(done.stdout), "0 of 1 runs to do" in done.stderr

    assert study() == (2, False)
    (packages / "unrelated.py").write_text("")
    assert study() == (2, True)
    (packages / "lab/parts/size.py").write_text(size.format(3))
    assert study() == (6, False)
    (packages / "units.py").write_text("RBS = 5")
    assert study() == (15, False)
