"""Of two positions or lists, one is taken by a clear name or by the user's word, or none is."""

import json

import pytest
from helpers import paper

from csrap_sched import InputError
from csrap_sched.inputs.reading import read_inputs

HERE, THERE = {"lat": 48.2001, "lon": 16.3701}, {"lat": 48.2009, "lon": 16.3709}
POINT = {"type": "Point", "coordinates": [16.3701, 48.2001]}


@pytest.fixture
def read(tmp_path):
    def read(document, *changes):
        (tmp_path / "c.json").write_text(json.dumps(document))
        return read_inputs(paper({"site.cameras": tmp_path / "c.json"}, *changes))

    return read


@pytest.mark.parametrize(
    "row",
    [
        {"looks_at": THERE, "cameraLocation": HERE},
        {"aim": THERE, **HERE},
        {"aim": THERE, "geometry": POINT},
        {"aim": THERE, "position": [48.2001, 16.3701]},
        {"aim": [48.2009, 16.3709], "position": HERE},
        {"geometry": {"viewport": {"northeast": THERE}, "location": HERE}},
        {"size": {"x": 640, "y": 480}, "wgs84": HERE},
        {"geometry": POINT, "location": HERE},
        {"geometry": POINT, "fields": HERE},
    ],
)
def test_a_clear_name_decides(row, read):
    assert read([row]).ground.enb == (16.3701, 48.2001)


def test_a_row_without_its_position_does_not_stand_at_the_other(read):
    inputs = read([{"aim": THERE}, {"aim": THERE, "position": HERE}])
    assert inputs.ground.enb == (16.3701, 48.2001) and "1 skipped" in inputs.notes[0]


def test_without_one_the_user_decides(read):
    rows = [{"start": THERE, "end": HERE}]
    with pytest.raises(InputError, match=r"both 'start' and 'end'.*columns\.lat = 'start\.lat'"):
        read(rows)
    for name, place in ("start", THERE), ("end", HERE):
        named = {"site.camera_columns": {"lat": f"{name}.lat", "lon": f"{name}.lon"}}
        assert read(rows, named).ground.enb == (place["lon"], place["lat"])
    with pytest.raises(InputError, match="could be the position"):
        read(rows, {"site.camera_columns": {"lat": "lat", "lon": "lon"}})


def test_a_named_column_that_two_headers_fit_is_refused(read):
    rows = [HERE | {"Turn": 10, "turn.": 20}]
    with pytest.raises(InputError, match=r"both 'Turn' and 'turn\.' could be meant"):
        read(rows, {"site.camera_columns.heading": "turn"})
    assert read(rows, {"site.camera_columns.heading": "turn."}).cameras.heading_deg == [20]


def test_lists_of_one_name_are_merged_only_if_they_are_all(read):
    def count(document, sheet=None):
        return len(read(document, {"site.camera_sheet": sheet}).cameras.ids)

    assert count({"east": {"items": [HERE]}, "west": {"items": [HERE, THERE]}}) == 3
    wards = {"east": {"a": [HERE], "b": [HERE] * 4}, "west": {"a": [HERE, THERE]}}
    for sheet in (None, "a"):
        with pytest.raises(InputError, match=r"'east\.a'.*'west\.a'.*camera_sheet.*'\*'"):
            count(wards, sheet)
    assert [count(wards, sheet) for sheet in ("*", "west.a", "b")] == [7, 2, 4]
