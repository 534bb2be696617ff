"""Files on which fuzzing once found a traceback."""

import pytest
from helpers import paper

from csrap_sched import InputError
from csrap_sched.inputs.reading import read_inputs

LONG = "9" * 5000
FEATURE = '{{"type": "Feature", "properties": {}, "geometry": {{"type": "{}", "coordinates": {}}}}}'
FRAME = "[FRAME]\npts_time={}\npkt_size=90\npict_type=I\n[/FRAME]\n"


def read(folder, key, text):
    (folder / "file").write_text(text)
    return read_inputs(paper({key: folder / "file"}))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("video.trace", FRAME.format(LONG) + FRAME.format(0.1), "no times"),
        ("video.trace", f'{{"frames": [{{"pkt_size": {LONG}}}]}}', "thousands of digits"),
        ("site.cameras", f'[{{"x": {LONG}, "y": 1}}]', "thousands of digits"),
        (
            "site.cameras",
            FEATURE.format("{}", "LineString", f"[[{LONG[:400]}, 1], [2, 3]]"),
            "malformed",
        ),
        ("site.cameras", f"lat,lon\n{LONG[:400]}°12'N,16°22'E\n", "line 2: latitude"),
    ],
    ids=lambda value: value[:20],
)
def test_a_clear_refusal(key, text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, key, text)


def test_a_map_tag_without_a_key_is_passed_over(tmp_path):
    tags = '<tag k="man_made" v="surveillance"/><tag v="20"/>'
    text = f'<osm><node id="1" lat="48.2" lon="16.37">{tags}</node></osm>'
    assert read(tmp_path, "site.cameras", text).cameras.ids == ("node/1",)


def test_a_property_without_a_name_is_no_field(tmp_path):
    cameras = read(tmp_path, "site.cameras", FEATURE.format('{"": 40}', "Point", [16, 48])).cameras
    assert cameras.ids == ("camera 1",) and cameras.view_distance_m == [50]
