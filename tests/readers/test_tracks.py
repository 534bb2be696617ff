"""Files of tracks. The check values come with the data, from a separate reader."""

import numpy as np
import pytest
from helpers import in_ns3, world_of
from track_files import position, read, written

from csrap_sched import InputError, load_scenario

UCY = {"motion.fps": 25}
UTM = {"site.crs": "EPSG:32635", "motion.offset_x_m": 385435.49, "motion.offset_y_m": 6671738.45}
PED20 = 24.944426, 60.170384


@pytest.mark.parametrize(
    ("name", "settings", "size", "track", "time_s", "place"),
    [
        ("ucy_zara03.txt", UCY, (180, 3600, 299.2), "78", 103.4, (6.852, 4.790)),
        ("ucy_zara01_obsmat.txt", UCY, (148, 5024, 360.4), "6", 5, (-1.341, 18.481)),
        ("liverpool_buses.csv", {}, (8, 1533, 8664), "4716", 591.5, (-2.914092, 53.448909)),
        ("limerick_bus.gpx", {}, (1, 2144, 4476), "304.1", 2374.5, (-8.635949, 52.651587)),
        ("helsinki_fcd_geo.xml", {}, (62, 2720, 59), "ped20", 20.5, PED20),
        ("helsinki_fcd_metres.xml", {}, (62, 2720, 59), "ped20", 20.5, (511.790, 423.435)),
        ("helsinki_fcd_metres.xml", UTM, (62, 2720, 59), "ped20", 20.5, PED20),
        ("helsinki_sumo.ns_movements", {}, None, "4", 200.5, (416.52, 521.06)),
        ("bonnmotion_rwp10.ns_movements", {}, None, "0", 100, (208.160, 221.336)),
    ],
)
def test_real_files_give_their_check_values(name, settings, size, track, time_s, place, data):
    file = read(data / "tracks" / name, settings)
    if size:
        assert (len(file.ids), len(file.track), file.time_s.max()) == pytest.approx(size)
    tolerance = 1.5e-6 if file.are_degrees else 6e-3
    assert position(file, track, time_s) == pytest.approx(place, abs=tolerance)


NS2 = """# A new order cuts the last short, and a speed of 0 stops a node.
$node_(0) set X_ 10
$node_(0) set Y_ 20
$node_(0) set Z_ 0
$node_(1) set X_ -5
$node_(1) set Y_ 0
$ns_ at 1.0 "$node_(0) setdest 110 20 10"
$ns_ at 4.0 "$node_(0) setdest 40 60 8"
# $ns_ at 5.0 "$node_(0) setdest 0 0 1"
$ns_ at 12.0 "$node_(0) setdest 0 0 2"
$ns_ at 15.0 "$node_(0) setdest 90 90 0"
$ns_ at 2.5 "$node_(1) setdest 25 40 5"
"""
MOMENTS_S = np.arange(0.25, 20, 0.5)


def by_ns3(ns, path):
    import cppyy

    for header in "mobility-model", "node-container", "ns2-mobility-helper":
        cppyy.include(f"ns3/{header}.h")
    nodes, found = ns.NodeContainer(), []
    nodes.Create(2)
    ns.Ns2MobilityHelper(str(path)).Install()
    for moment_s in MOMENTS_S:
        ns.Simulator.Stop(ns.Seconds(moment_s) - ns.Simulator.Now())
        ns.Simulator.Run()
        places = [nodes.Get(n).GetObject[ns.MobilityModel]().GetPosition() for n in range(2)]
        found.append([(place.x, place.y) for place in places])
    return found


def test_an_ns2_file_agrees_with_ns3s_own_reader(tmp_path):
    path = written(tmp_path, NS2, "moves")
    ours = [[position(read(path), node, moment_s) for node in "01"] for moment_s in MOMENTS_S]
    assert np.allclose(ours, in_ns3(lambda ns: by_ns3(ns, path)), atol=1e-6)


@pytest.mark.parametrize(
    ("header", "first", "last", "settings"),
    [
        ("time_s", "3", "13", {}),
        ("timestamp_ms", "3000", "13000", {}),
        ("timestamp", "1769442000000", "1769442010000", {}),
        ("frame", "30", "280", UCY),
        ("time", "2026-01-31T23:59:55+01:00", "2026-01-31T23:00:05Z", {}),
        ("time", "31.01.2026 23:59:55", "01.02.2026 00:00:05", {}),
        ("time", "1/31/2026 11:59:55 PM", "2/1/2026 12:00:05 AM", {}),
        ("time", "9:59:55", "10:00:05", {}),
    ],
)
def test_time_comes_in_many_forms_and_rows_in_any_order(header, first, last, settings, tmp_path):
    text = f"id,vehicle_id,{header},vx,x,y\n1,7.0,{last},2,30,5\n2,7,{first},2,10,5\n"
    assert position(read(written(tmp_path, text), settings), "7", 2.5) == pytest.approx([15, 5])


def test_a_target_is_absent_in_a_gap_and_the_note_says_so(tmp_path):
    path = written(tmp_path, "id,time_s,x_m,y_m\na,0,0,0\na,10,10,0\na,100,20,0\na,110,30,0\n")
    file = read(path)
    assert np.isnan(position(file, "a", 50)).all()
    assert "a target is absent in each of 1 gaps of up to 90 s" in "".join(file.remarks)
    assert position(read(path, {"motion.max_gap_s": 90}), "a", 55) == [15, 0]


def test_gpx_of_the_old_namespace_with_an_empty_track_and_a_point_without_time(tmp_path):
    points = [(60.0, "<time>2026-01-01T10:00:00Z</time>"), (61.0, "")]
    points.append((60.001, "<time>2026-01-01T10:00:20Z</time>"))
    body = "".join(f'<trkpt lat="{lat}" lon="25">{time}</trkpt>' for lat, time in points)
    text = f'<gpx xmlns="http://www.topografix.com/GPX/1/0"><trk/><trk><trkseg>{body}</trkseg></trk></gpx>'
    file = read(written(tmp_path, text, "walk.xml"))
    assert position(file, "track (2)", 10) == pytest.approx([25, 60.0005])
    assert "1 skipped because they have no time" in "".join(file.remarks)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1 12.7 7.2\n10 1 12.4 7.1\n", "Set motion.fps"),
        ("0 1 12.7 7.2\n10 1 12.4\n", "line 2: without a header"),
        ("id,x,y\na,1,2\na,2,3\n", "none of the columns 'id' is the time"),
        ("mmsi,t,x,y\na,0,1,2\nb,1,2,3\n", "none of the columns 'mmsi' is a track's id"),
        ("id,t,x,y\na,0,24.9401,60.1\na,1,24.9402,60.1\n", "look like degrees"),
        ("id,t,x,y\na,0,0,0\na,0.001,5,0\n", "would move at 5,000 m/s"),
        ("id,t,x,y\na,0,0,0\na,0,5,0\na,0,6,0\n", "line 3: track 'a' is in two places"),
        ("id,t,x,y\na,1/2/2026 23:59:59,0,0\na,2/2/2026 0:00:01,5,0\n", "day or the month"),
        ("id,t,x,y\na,23:59:59,0,0\na,00:00:01,5,0\n", "past midnight"),
        ('$node_(0) set X_ 1\n$ns_ at 2 "$node_(0) set X_ 5"\n', "line 2: only a node's first"),
        ('$ns_ at 2 "$node_(0) setdest 1 1 1"\n', "node 0 has no first position"),
        ('<fcd-export><timestep time="1"><person id="p" x="a"/></timestep></fcd-export>', "x 'a'"),
        ("<fcd-export/>", "holds no tracks"),
        ('<gpx><rte><rtept lat="1" lon="2"/></rte></gpx>', "no track points with a time"),
    ],
)
def test_what_cannot_be_read_is_refused_by_its_place_and_cause(text, message, tmp_path):
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        read(written(tmp_path, text))


def test_sumos_tracks_line_up_with_cameras_on_the_map(data, tmp_path):
    """The camera stands where ped20 is when the window opens, and sees 1 m."""
    cameras = written(tmp_path, "lon,lat,view_distance_m\n{},{},1\n".format(*PED20))
    for name, more in ("geo", {}), ("metres", UTM):
        motion = {"motion.tracks": data / f"tracks/helsinki_fcd_{name}.xml", "motion.start_s": 19.5}
        settings = {"site.cameras": cameras, "duration_s": 0.1} | motion | more
        site = world_of(load_scenario("paper", settings)).site
        assert "ped20" in np.array(site.targets.ids)[site.covers[0]]


def test_a_window_in_which_nobody_is_present_is_refused(tmp_path):
    path = written(tmp_path, "id,time_s,x_m,y_m\na,0,0,0\na,0.5,1,0\nb,50,0,0\nb,60,9,0\n")
    with pytest.raises(InputError, match=r"no target is present .* The next is at 50.0 s"):
        world_of(load_scenario("paper", {"motion.tracks": path}))
