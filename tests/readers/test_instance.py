import json

import pytest
from helpers import ROOT

from csrap_sched import InputError, load_instance, solve

TEXT = (ROOT / "scenarios/figure1.json").read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"slots": 3', '"slots": 0', "slots = 0"),
        ('"slots": 3', '"slot": 3', "slots is missing"),
        ('"slots": 3', '"slots": 3, "veiws": 2', "Did you mean 'views'"),
        ('"slots": 3', '"slots": 3, "slots": 4', "'slots' appears twice"),
        ('"slots": 3,', '"slots": 3', "line 4, column 3: not valid JSON"),
        ('"c3"', '"c1"', "id 'c1' appears 2 times"),
        ('["t3", "t6"]', '["t3", "t66"]', "camera 'c1': 't66' is no target"),
        ("[5, 6, 4, 5, 3, 4]", "[5, 6]", "'c2' has 2 rates"),
        ("[5, 6, 4,", "[5, NaN, 4,", "cameras.1.rates.1 = nan"),
        ('"c4", "demand": 9', '"c4", "demand": -9', "cameras.3.demand = -9"),
    ],
)
def test_an_error_names_the_file_and_the_place(old, new, message, tmp_path):
    (tmp_path / "i.json").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=f"i.json.*{message}"):
        load_instance(tmp_path / "i.json")


def test_views_and_other_traffic_are_read(tmp_path):
    extra = {"views": {"t3": 2}, "traffic": [{"id": "web", "demand": 4, "rates": [2] * 6}]}
    (tmp_path / "i.json").write_text(json.dumps(json.loads(TEXT) | extra), encoding="utf-16")
    solution = solve(tmp_path / "i.json", "m-mramc")
    assert solution.served == (0, 1, 3)
    assert [grant.length for grant in solution.traffic_grants] == [2]
