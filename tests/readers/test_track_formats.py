"""SUMO's outputs, lines with times, PLT, and the formats that are only named."""

import json

import numpy as np
import pytest
from track_files import position, read, written

from csrap_sched import InputError

# By second: a bus that timesteps 2 and 3 leave out, and a person who rides it and then walks.
BUS = {0: 200, 1: 210, 4: 400, 5: 410}
PERSON = {0: 200, 1: 210, 2: 212, 3: 213, 4: 214, 5: 215}


def fcd(comment="", rides=""):
    steps = (
        f'<timestep time="{t}.00">'
        + (f'<vehicle id="bus" x="{BUS[t]}" y="7"/>' if t in BUS else "")
        + f'<person id="p" x="{x + bool(rides and t < 2)}" y="7" {rides * (t < 2)}/></timestep>\n'
        for t, x in PERSON.items()
    )
    return f"<!-- {comment} -->\n<fcd-export>\n{''.join(steps)}</fcd-export>\n"


def fcd_table(header, bus, person):
    rows = [(t, bus.format(t, x)) for t, x in BUS.items()]
    rows += [(t, person.format(t, x)) for t, x in PERSON.items()]
    return "\n".join([header, *(row for _, row in sorted(rows, key=lambda row: row[0]))])


@pytest.mark.parametrize(
    "text",
    [
        fcd(),
        fcd(rides='vehicle="bus"'),
        fcd('<fcd-output value="f.xml"/> <fcd-output.geo value="true"/>'),  # on no map
        fcd_table("timestep_time;vehicle_id;vehicle_x;vehicle_y;person_id;person_x;person_y", "{};bus;{};7;;;", "{};;;;p;{};7"),
        fcd_table("timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_lane;vehicle_edge", "00:00:0{};bus;{},0;7;A_1;", "00:00:0{};p;{};7;;A"),
        fcd_table("time;id;x;y;angle;type;speed;pos;lane;edge", "{};bus;{};7;0;b;9;0;A_1;", "{};p;{};7;0;p;1;0;;A"),
    ],
    ids=["xml", "named vehicle", "geo without a map", "xml2csv", "csv", "plain csv"],
)  # fmt: skip
def test_sumo_leaves_out_who_is_teleported_or_rides(text, tmp_path):
    file = read(written(tmp_path, text))
    assert file.ids == ("bus", "p") and not file.are_degrees and not file.warnings
    assert [position(file, "bus", t) for t in (0.5, 4.5)] == [[205, 7], [405, 7]]
    assert np.isnan([position(file, "bus", 2.5), position(file, "p", 0.5)]).all()
    assert position(file, "p", 2.5) == [212.5, 7]
    assert "1 persons are no targets while they ride" in "".join(file.remarks)


def test_a_vehicle_that_is_recorded_every_other_timestep_stays(tmp_path):
    car = '<vehicle id="a" x="20{}" y="0"/>'
    steps = (f'<timestep time="{t}">{car.format(t) * (t % 2 == 0)}</timestep>' for t in range(5))
    file = read(written(tmp_path, f"<fcd-export>{''.join(steps)}</fcd-export>"))
    assert position(file, "a", 3) == [203, 0]


@pytest.mark.parametrize("typed", ["true", "True", "1", "yes", "on"])
def test_sumos_geo_is_written_as_it_was_typed(typed, tmp_path):
    step = '<timestep time="{0}"><vehicle id="a" x="24.940{0}" y="60.17"/></timestep>'
    comment = f'<!-- <fcd-output value="f"/> <fcd-output.geo value="{typed}"/> -->'
    text = f"{comment}<fcd-export>{step.format(0)}{step.format(1)}</fcd-export>"
    assert read(written(tmp_path, text)).are_degrees


def test_an_unfinished_fcd_gives_its_whole_timesteps(tmp_path):
    file = read(written(tmp_path, fcd()[: fcd().index('x="410"')]))
    assert file.time_s.max() == 4 and "SUMO had not finished it. Its 5 whole" in file.warnings[0]


def test_sumos_ns2_export_says_how_many_only_wait(tmp_path):
    node = '$node_({0}) set X_ 5\n$node_({0}) set Y_ 5\n$ns_ at {1} "$node_({0}) setdest 5 5 0"\n'
    node += '$ns_ at {1}.5 "$node_({0}) setdest 10 5 10"\n'
    (warning,) = read(written(tmp_path, node.format(0, 0) + node.format(1, 100))).warnings
    assert "1 of its 2 nodes only wait" in warning and "FCD" in warning


POINTS = [[10.75, 59.91], [10.7502, 59.91], [10.76, 59.92], [10.7602, 59.92]]
SECONDS = 0, 10, 30, 40
WHEN = [f"2026-03-10T08:00:{second:02}Z" for second in SECONDS]


def geojson(kind, coordinates, copies=1, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    feature = {"type": "Feature", "properties": {"name": "a", **properties}, "geometry": geometry}
    return json.dumps({"type": "FeatureCollection", "features": [feature] * copies})


def kml(*parts, more=""):
    tracks = "".join(
        "<gx:Track>"
        + "".join(f"<when>{WHEN[n]}</when>" for n in part)
        + "".join("<gx:coord>{} {} 12</gx:coord>".format(*POINTS[n]) for n in part)
        + "</gx:Track>"
        for part in parts
    )
    return (
        '<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">'
        "<Placemark><name>start</name><Point><coordinates>10,59</coordinates></Point></Placemark>"
        f"<Placemark><name>a</name><gx:MultiTrack>{more}{tracks}</gx:MultiTrack></Placemark></kml>"
    )


def plt(first_line):
    rows = (
        f"{lat},{lon},{int(second == 30)},-777,{46091.375 + second / 86400:.7f},,\n"
        for (lon, lat), second in zip(POINTS, SECONDS, strict=True)
    )
    return f"{first_line}\nWGS 84\nAltitude is in Feet\nReserved 3\n0,2,255,a,0,0,2,1\n0\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("text", "is_broken"),
    [
        (geojson("LineString", POINTS, time=WHEN[0], coordTimes=WHEN), False),
        (geojson("LineString", POINTS, times=[1773129600000 + 1000 * s for s in SECONDS]), False),
        (geojson("LineString", [[*p, 0, 1773129600 + s] for p, s in zip(POINTS, SECONDS, strict=True)]), False),
        (geojson("MultiLineString", [POINTS[:2], POINTS[2:]], coordinateProperties={"times": [WHEN[:2], WHEN[2:]]}), True),
        (kml(range(4)), False),
        (kml([0, 1], [2, 3]), True),
        (kml([0, 1], [2, 3], more="<gx:interpolate>1</gx:interpolate>"), False),
        (plt("OziExplorer Track Point File Version 2.1"), True),
        (plt("Geolife trajectory"), True),
    ],
    ids=range(9),
)  # fmt: skip
def test_a_line_has_a_time_for_each_point(text, is_broken, tmp_path):
    file = read(written(tmp_path, text))
    (name,) = file.ids
    assert file.time_s == pytest.approx(SECONDS)
    assert position(file, name, 5) == pytest.approx([10.7501, 59.91], abs=1e-8)
    assert np.isnan(position(file, name, 20)).all() == is_broken


def test_lines_that_share_a_name_are_tracks_of_their_own(tmp_path):
    file = read(written(tmp_path, geojson("LineString", POINTS, copies=2, times=WHEN)))
    assert file.ids == ("a (1)", "a (2)")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (geojson("LineString", POINTS, times=WHEN[1:]), "feature 1: it has 4 points, but 'times' has 3"),
        (geojson("LineString", POINTS), "A line needs a time for each"),
        (kml([0, 1]).replace("<when>", "<when/><when>", 1), "placemark 2: each `when`"),
        (plt("Geolife trajectory").replace("WGS 84", "Tokyo"), "line 2: the datum 'Tokyo'"),
        ("$GPRMC,081836,A,3751.65,S,14507.36,E,000.0,360.0,130998,011.3,E*00\n", "NMEA.*gpsbabel -t -i nmea"),
        ("\x0e\x10\0\0\0\0\0\0.FIT\0\0", "FIT file.*garmin_fit"),
        ("<TrainingCenterDatabase><Activities/></TrainingCenterDatabase>", "TCX.*gtrnctr"),
        ("PAR1\0\0", "Parquet.*CSV"),
        ('<routes><vehicle id="a" depart="0"/></routes>', "--fcd-output"),
        ("1,1,794.2,47.5,71.2,174.8,1,-1,-1,-1\n2,1,795.2,47.5,71.2,174.8,1,-1,-1,-1\n", "MOT.*pixels"),
        ("0.0 10.5 20.5 30.2 15.5 25.5\n", "BonnMotion.*NSFile"),
    ],
    ids=range(11),
)  # fmt: skip
def test_what_is_not_read_is_named_with_its_remedy(text, message, tmp_path):
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        read(written(tmp_path, text))
