"""The times, ids and positions of a table of tracks, as loggers and data sets write them."""

import pytest
from track_files import position, read, written

from csrap_sched import InputError
from csrap_sched.readers import units

FPS = {"motion.fps": 25}


def table(header, *times):
    """One walker, who goes 10 m east from each of these times to the next."""
    return f"id,{header},x,y\n" + "".join(f"a,{t},{200 + 10 * n},5\n" for n, t in enumerate(times))


@pytest.mark.parametrize(
    ("header", "stem", "unit"),
    [
        ("time(millisecond)", "time", "milliseconds"),
        ("Time [µs]", "time", "microseconds"),
        ("elapsedms", "elapsed", "milliseconds"),
        ("utcTimeMillis", "utctime", "milliseconds"),
        ("time in hours", "time", "hours"),
        ("time_ms_utc", "timeutc", "milliseconds"),
        ("seconds_since_start", "sincestart", "seconds"),
        ("time_of_day_s", "timeofday", "seconds"),
        ("min_time", "mintime", None),
        ("status", "status", None),
    ],
)
def test_one_rule_reads_a_unit_from_a_header(header, stem, unit):
    found = units.split_unit(header, units.TIME, "time|elapsed")
    assert (found[0], found[1] and found[1].name) == (stem, unit)


@pytest.mark.parametrize(
    ("header", "times", "settings"),
    [
        ("elapsedms", (0, 9000, 18000), {}),
        ("Time (millisecond)", (0, 9000, 18000), FPS),
        ("time_h", (0, 0.0025, 0.005), {}),
        ("t [min]", (0, 0.15, 0.3), {}),
        ("ts", (1769442000000, 1769442009000, 1769442018000), {}),
        ("timestamps", (1769442000000, 1769442009000, 1769442018000), {}),
        ("timestamp", (1769442000, 1769442009, 1769442018), FPS),
        ("time", (0.5, 9.5, 18.5), FPS),
        ("time", (0, 225, 450), FPS),
        ("time", (36051, 36060, 36069), {}),
        ("time_us", (110101000000, 110110000000, 110119000000), {}),
        ("time", (20240101095951, 20240101100000, 20240101100009), {}),
        ("time", (20240101095951500, 20240101100000500, 20240101100009500), FPS),
        ("time", (240131095951, 240131100000, 240131100009), {}),
        ("time", ("20240101T095951Z", "20240101T100000Z", "20240101T100009Z"), {}),
        ("time", ("095951", "100000", "100009"), {}),
        ("time", (145951.5, 150000.5, 150009.5), {}),
        ("hhmmss", (51, 100, 109), {}),
        ("date,time_hhmmss", ("20260131,235951", "20260201,0", "20260201,9"), {}),
        ("date,time", ("260310,095951", "260310,100000", "260310,100009"), {}),
        ("utc date,local date,local time", ("2026-01-31,2026-01-31,23:59:51", "2026-01-31,2026-02-01,0:00:00", "2026-01-31,2026-02-01,0:00:09"), {}),
        ("UTC DATE,UTC TIME", ("2026/01/31,23:59:51", "2026/02/01,0:00:00", "2026/02/01,0:00:09"), {}),
        ("datum,time", ("WGS84,9:59:51", "WGS84,10:00:00", "WGS84,10:00:09"), {}),
        ("Datum,Zeit", ("10.03.26,9.59.51", "10.03.26,10.00.00", "10.03.26,10.00.09"), {}),
        ("time", ("2026.03.10_13.59.51", "2026.03.10_14.00.00", "2026.03.10_14.00.09"), {}),
        ("time", ("2026:03:10 13:59:51:250", "2026:03:10 14:00:00:250", "2026:03:10 14:00:09:250"), {}),
        ("seen", ("2026-03-10T08:00:00Z", "2026-03-10T08:00:09Z", "2026-03-10T08:00:18Z"), {}),
        ("time", ("2026-03-29T01:59:51+01:00", "2026-03-29T03:00:00+02:00", "2026-03-29T01:00:09Z"), {}),
    ],
)  # fmt: skip
def test_steps_of_nine_seconds(header, times, settings, tmp_path):
    file = read(written(tmp_path, table(header, *times)), settings)
    assert file.time_s == pytest.approx([0, 9, 18]) and not file.warnings


def test_a_time_without_a_zone_is_utc_even_after_one_with_a_zone(tmp_path):
    times = "2026-03-10T09:00:00+01:00", "2026-03-10T08:00:09", "2026-03-10T03:00:18-05:00"
    file = read(written(tmp_path, table("time", *times, "2026-03-10 08:00:27")))
    assert file.time_s.tolist() == [0, 9, 18, 27]
    assert "the others count as UTC" in file.warnings[0]


def test_numbers_that_may_be_a_clock_are_seconds_with_a_warning(tmp_path):
    file = read(written(tmp_path, table("time", 141400, 141500)), {"motion.max_gap_s": 100})
    assert file.time_s.tolist() == [0, 100] and "time_hhmmss" in file.warnings[0]
    after_midnight = table("time", *range(30, 60, 2), *range(100, 130, 2))
    assert "time_hhmmss" in read(written(tmp_path, after_midnight)).warnings[0]
    assert not read(written(tmp_path, table("time_s", 141400, 141500))).warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("time", "noon", "later"), "'noon' cannot be read.* as 2026-01-31 14:05:00"),
        (table("began,ended", "9:00:00,9:00:05", "9:00:05,9:00:09"), "each of 'began', 'ended'"),
        (
            table("date,time", "260131,235951", "260201,000000"),
            "the day or the year may come first",
        ),
        (table("date", 20260310, 20260311), "'date' holds dates alone"),
        (table("frame", 0, 10), "seq_eth has 15"),
        (table("time", 46091.375, 46091.3751), "would move at .* time_days"),
        (
            table("time,nanosec", "1,0", "1,300", "1,600"),
            "two places.*'nanosec'.* part of the time",
        ),
    ],
)
def test_a_refusal_names_the_remedy(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, text))


@pytest.mark.parametrize(
    ("kinds", "times", "ids", "is_warned"),
    [
        ("car car car car", "0 1 2 3", ("1", "2"), False),
        ("k7 k7 k7 k7", "0 1 0 1", ("1", "2"), False),
        ("4716 4716 4716 4716", "0 1 2 3", ("4716",), True),
        ("ann ann bob bob", "0 1 2 3", ("ann", "bob"), False),
    ],
)
def test_a_column_of_kinds_is_no_id(kinds, times, ids, is_warned, tmp_path):
    rows = enumerate(zip(kinds.split(), times.split(), strict=True))
    text = "".join(f"{n // 2 + 1},{kind},{time},{200 + n},5\n" for n, (kind, time) in rows)
    file = read(written(tmp_path, f"id,vehicle,time,x,y\n{text}"))
    assert (file.ids, bool(file.warnings)) == (ids, is_warned)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("lat,N/S,lon,E/W", "33.45{},S,70.66,W"),
        ("lat,N/S,lon,E/W", "-33.45{},S,-70.66,W"),
        ("GPSLatitude,GPSLongitude,GPSLatitudeRef,GPSLongitudeRef", "33.45{},70.66,South,West"),
        ("lat,h1,lon,h2", "33.45{},s,70.66,w"),
    ],
)
def test_columns_of_hemispheres_give_the_signs(header, row, tmp_path):
    text = f"id,t,{header}\na,0,{row.format('00')}\na,10,{row.format('02')}\n"
    assert position(read(written(tmp_path, text)), "a", 5) == pytest.approx([-70.66, -33.4501])


def test_a_direction_after_the_latitude_is_no_hemisphere(tmp_path):
    text = "id,t,lon,lat,direction\na,0,16.37,48.2002,S\na,10,16.37,48.2,S\n"
    assert position(read(written(tmp_path, text)), "a", 5) == pytest.approx([16.37, 48.2001])


def test_a_row_of_units_counts_as_a_part_of_the_header(tmp_path):
    text = "id,time,x,y,speed\n-,[ms],m,m,km/h\nZoe\u0308,0,200,0,4\nZo\u00eb,9000,210,0,4\n"
    assert position(read(written(tmp_path, text)), "Zo\u00eb", 4.5) == [205, 0]
    with pytest.raises(InputError, match=r"convert 'x \(ft\)'"):
        read(written(tmp_path, text.replace("m,m", "ft,ft")))


def test_named_columns_keep_the_unit_of_their_headers(tmp_path):
    def named(x, y):
        path = written(tmp_path, f"id,t,{x},{y}\na,0,1000,0\na,10,1100,0\n")
        return read(path, {"site.track_columns.x": x, "site.track_columns.y": y})

    assert position(named("Local X (ft)", "Local Y (ft)"), "a", 5) == pytest.approx([320.04, 0])
    assert position(named("xcm", "ycm"), "a", 5) == pytest.approx([10.5, 0])
    with pytest.raises(InputError, match="'u_px' is in pixels"):
        named("u_px", "v_px")
