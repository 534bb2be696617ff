"""Operators' registers of masts. Each remedy is taken from its message, and then tried."""

import json
import re
import shlex

import numpy as np
import pytest
from commands import csrap
from helpers import sets, urban

from csrap_sched import InputError, compare, simulate
from csrap_sched.inputs.reading import read_inputs
from csrap_sched.report.page import write_report
from csrap_sched.report.text import run_notes, run_text

MIXED = """id;x_m;y_m;{};Freq. (MHz);azimuth
a;0;0;AT&T;1842,5;0/120/240
b;300;0;O'Neill / AT&T;1815,5;0/120/240
c;0;300;O'Neill;1842,5;0/120/240
d;300;300;O'Neill, AT&T;1842,5;0/120/240
"""


@pytest.fixture
def read(tmp_path):
    def read(text, *changes, name="m.csv"):
        (tmp_path / name).write_text(text)
        return read_inputs(urban({"network.sites": tmp_path / name}, *changes))

    return read


def remedy(message):
    return json.loads(re.search(r"as with (\{.*\})", message)[1])


@pytest.mark.parametrize(
    "header", ["Operator", "nom_opérateur", "NetzBetreiber", "MNC", "providerName"]
)
def test_operators_and_bands_are_named_and_can_be_picked_together(header, read):
    (warning,) = read(MIXED.format(header)).warnings
    assert f"""{header!r} ('AT&T', "O'Neill") and 'Freq. (MHz)' ('1842,5', '1815,5')""" in warning
    picked = read(MIXED.format(header), remedy(warning))
    assert picked.layout.live.name[::3].tolist() == ["a", "d"] and not picked.warnings


def test_the_command_lines_remedy_narrows_the_tags_that_were_given(tmp_path):
    (tmp_path / "m.csv").write_text(MIXED.format("Operator"))
    command = "site", "urban", "--json", *sets({"network.sites": tmp_path / "m.csv"})
    shown = csrap(*command, "--set", "site.mast_tags=operator=o'neill")
    more = shlex.split(re.search(r"Warning: .* as with (.*)\.", shown.stderr)[1])
    again = csrap(*command, *more)
    assert {cell["id"] for cell in json.loads(again.stdout)["cells"]} == {"b"}
    assert "Warning: m.csv" not in again.stderr


def test_a_technology_is_known_by_its_values_and_other_differences_are_no_warning(read):
    text = "x_m,y_m,kind,street,bandwidth\n0,0,LTE 800,High,\n400,0,{},Low,\n"
    assert "'kind' ('LTE 800', 'GSM')" in read(text.format("GSM")).warnings[0]
    assert not read(text.format("LTE 800")).warnings
    outside = read(text.format("GSM"), {"site.window_m": 100})
    assert not outside.warnings and "with the background, the rows differ" in outside.notes[0]


def test_sectors_that_face_one_way_are_a_warning_whatever_the_columns(read):
    text = "x_m,y_m,azimuth,k\n0,0,355,p\n0,0,120,p\n4,0,{},q\n"
    assert "at 355° and 'mast 3' at 10°" in read(text.format(10)).warnings[0]
    assert not read(text.format(55)).warnings
    assert not read(text.format(10), {"site.mast_tags": "k=p"}).warnings


def test_the_warnings_stand_apart_in_a_run_and_a_study(tmp_path):
    (tmp_path / "m.csv").write_text("x_m,y_m,band\n0,0,3\n300,0,<b>20\n")
    results = compare(
        urban({"network.sites": tmp_path / "m.csv", "engine": "snapshot"}), "mramc", 2
    )
    assert repr(results).count("Warning: m.csv: all its cells share one carrier") == 1
    run = simulate(urban({"network.sites": tmp_path / "m.csv", "engine": "snapshot"}))
    assert "\n\nWarning: m.csv" in run_text(run) and "carrier" not in str(run_notes(run.summary))
    for source in (run, results):
        page = write_report(source).read_text()
        assert re.search(r'class="warning">Warning: m.csv.*&lt;b&gt;20', page)


def test_a_pick_that_finds_nothing_lists_what_there_is(read):
    with pytest.raises(InputError, match=r"'band' has '20', '3'\. No row has 'op'"):
        read("x_m,y_m,band\n0,0,3\n300,0,20\n", {"site.mast_tags": "band=7&op=x"})


def test_repeats_count_once_and_each_sector_keeps_its_height(read):
    rows = "0,0,10,30,2\n0.5,0,130,31,4\n0,0,10,32,2\n0,0,250,,\n"
    inputs = read("x_m,y_m,azimuth,height,tilt\n" + rows)
    live = inputs.layout.live
    assert live.bearing_deg.tolist() == [10, 130, 250] and live.height_m.tolist() == [31, 31, 31]
    assert "(line 4) repeat a sector" in inputs.notes[0] and "get the mean" in inputs.notes[0]
    assert read("x_m,y_m,azimuth,height\n0,0,0,20\n0,0,90,40\n").layout.live.site_height_m == [30]


def test_a_faulty_row_outside_the_window_gives_way_to_the_next(read):
    text = "x_m,y_m,height\n0,0,30\n700,0,0\n" + "".join(f"{n}000,0,20\n" for n in range(1, 20))
    inputs = read(text, {"site.window_m": 500})
    assert inputs.layout.background.site_xy_m[:, 0].tolist() == list(range(1000, 19000, 1000))
    assert "21 rows read; 1 skipped because they cannot be read (line 3" in inputs.notes[0]
    with pytest.raises(InputError, match="line 3: height '0'"):
        read(text, {"site.window_m": 1500})


@pytest.mark.parametrize(
    ("header", "named", "tilt"),
    [
        ("Mech. downtilt,Tilt (elec)", None, 7),
        ("mechanical tilt,RET", None, 2 + 12),
        ("mechanical tilt,RET", "RET", 7),
        ("mechanical tilt,Total tilt", "Total tilt", 5),
        ("mechanical tilt,other", "mechanical tilt", 2),
    ],
)
def test_a_mechanical_tilt_is_only_a_part(header, named, tilt, read):
    inputs = read(f"x_m,y_m,azimuth,{header}\n0,0,0,2,5\n", {"site.mast_columns.tilt": named})
    assert inputs.layout.live.tilt_deg.tolist() == [tilt]
    assert [w.endswith("such as 'RET'.") for w in inputs.warnings] == [True] * (tilt == 14)


def test_upward_tilts_are_said_and_can_be_turned_off(read):
    text = "x_m,y_m,azimuth,tilt\n0,0,0,-4\n"
    assert "aim upward" in read(text).notes[0]
    assert read(text, {"site.mast_columns.tilt": False}).layout.live.tilt_deg.tolist() == [12]


def test_columns_that_sound_right_are_never_hidden(read):
    filler = ",".join(f"k{n}" for n in range(14))
    text = f"x_m,y_m,{filler},Hauteur,Hauptstrahlrichtung,z\n0,0,{filler},31,70,1\n"
    inputs = read(text)
    assert "'Hauteur', 'Hauptstrahlrichtung', ..." in inputs.notes[0]
    assert "site.mast_columns.heading" in inputs.warnings[0]
    assert not read(text, {"site.mast_columns.heading": False}).warnings
    named = {"site.mast_columns": {"heading": "Hauptstrahlrichtung", "height": "hauteur"}}
    live = read(text, named).layout.live
    assert (live.bearing_deg.tolist(), live.height_m.tolist()) == ([70], [31])


def test_a_named_column_counts_in_every_layout(read):
    cells = "radio,mcc,net,cell,lon,lat,dir,h\nLTE,1,1,1,16.37,48.2,40,18\nLTE,1,1,2,16.375,48.2,170,20\n"
    live = read(cells, {"site.mast_columns": {"heading": "dir", "height": "h"}}).layout.live
    assert (live.site.tolist(), live.bearing_deg.tolist()) == ([0, 1], [40, 170])
    assert read(cells, {"site.mast_columns.height": "h"}).layout.live.height_m.tolist() == [19] * 3

    values = {"north": 48.21, "east": 16.38, "antenna": {"turn": 75}}
    feature = {"type": "Feature", "properties": values}
    feature["geometry"] = {"type": "Point", "coordinates": [16.37, 48.2]}
    named = {"site.mast_columns": {"lat": "north", "lon": "east", "heading": "antenna.turn"}}
    inputs = read(json.dumps(feature), named)
    assert inputs.ground.enb == (16.38, 48.21) and inputs.layout.live.bearing_deg.tolist() == [75]

    nested = json.dumps([{"x_m": 0, "y_m": 0, "sectors": [{"azimuth": 20}, {"azimuth": 200.5}]}])
    assert "'sectors.azimuth'" in read(nested).warnings[0]
    named = {"site.mast_columns.heading": "sectors.azimuth"}
    assert read(nested, named).layout.live.bearing_deg.tolist() == [20, 200.5]


def test_one_network_code_in_two_countries_can_be_picked(read):
    text = "mcc,net,cell,lon,lat\n232,1,256,16.37,48.2\n231,1,512,16.371,48.2\n"
    with pytest.raises(InputError, match="such as 'mcc=231&net=1'"):
        read(text)
    assert read(text, {"site.mast_tags": "mcc=231&net=1"}).layout.live.name[0] == "eNB 2"


@pytest.mark.parametrize(
    ("cells", "decimal", "bearings"),
    [
        (["10-130-250", "0-360"], None, [10, 130, 250, np.nan]),
        (["90,270", "12,5"], None, [90.27, 12.5]),
        (["90,270", "0,90"], ".", [90, 270, 0, 90]),
        (["90,270", "0,90"], ",", [90.27, 0.9]),
        (["90,270", "0,90"], None, None),
    ],
)
def test_lists_of_bearings(cells, decimal, bearings, read):
    text = f"x_m;y_m;azimuth\n0,5;0,5;{cells[0]}\n400,5;0,5;{cells[1]}\n"
    if bearings is None:
        with pytest.raises(
            InputError, match=r"line 2: heading '90,270' is ambiguous.*site\.decimal"
        ):
            read(text)
    else:
        found = read(text, {"site.decimal": decimal}).layout.live.bearing_deg
        assert found.tolist() == pytest.approx(bearings, nan_ok=True)


def test_the_limits_and_their_remedies(read):
    crowd = np.random.default_rng(1).random((20_000, 2)) * 0.7 - 0.35
    text = "x_m,y_m,n\n" + "".join(f"{x:.4f},{y:.4f},{n}\n" for n, (x, y) in enumerate(crowd))
    with pytest.raises(InputError, match=r"limit of 500 for one mast.*site\.mast_tags"):
        read(text)
    assert len(read(text, {"site.mast_tags": "n=7"}).layout.live) == 3
    text = "x_m,y_m,azimuth\n0,0,0\n900,0," + "/".join(str(n / 4) for n in range(1201))
    with pytest.raises(InputError, match="1,201 background cells are over the limit of 1,200"):
        read(text, {"site.window_m": 300})
    assert (
        read(text, {"site.window_m": 300, "network.background_load": 0}).layout.background is None
    )
