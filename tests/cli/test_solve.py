import json

from commands import csrap
from helpers import ROOT

FIGURE_1 = ROOT / "scenarios/figure1.json"


def test_json_is_one_line_per_file():
    lines = csrap("solve", FIGURE_1, FIGURE_1, "--json").stdout.splitlines()
    assert len(lines) == 2
    answer = json.loads(lines[0])
    assert (answer["rbs"], answer["covered"], answer["uncovered"]) == (5, 6, [])
    assert answer["grants"] == [
        {"camera": "c2", "slot": 0, "start": 0, "length": 2},
        {"camera": "c4", "slot": 1, "start": 0, "length": 3},
    ]


def test_the_picture_shows_each_slot():
    printed = csrap("solve", FIGURE_1, "--scheduler", "baseline").stdout
    assert "12 RBs cover 6 of 6 targets" in printed
    assert "slot 0   AAABBB\nslot 1   CCCDDD\nslot 2   ......" in printed


def test_a_frame_of_a_run_is_solved_by_another_scheduler(paper_run):
    folder = paper_run().folder
    answer = json.loads(csrap("solve", folder, "--frame", 7, "--scheduler", "ilp", "--json").stdout)
    assert answer["optimal"] and answer["rbs"] <= paper_run().frames.rbs[7]
    assert "they are 0 to 999" in csrap("solve", folder, "--frame", 1000).stderr
