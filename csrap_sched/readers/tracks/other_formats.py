"""Formats of tracks that are not read, and how to convert each."""

import re


def _by_gpsbabel(name: str) -> str:
    return f"Convert it with `gpsbabel -t -i {name} -f FILE -o gpx -F tracks.gpx`."


_AS_TABLE = "Write it as a table with the columns id, time_s, x_m and y_m."
# By a pattern for the file's start: what it is, and the remedy.
_FORMATS = (
    (r"(?m)\$G[A-Z](GGA|RMC|GLL|GSV|GSA),", "an NMEA log", _by_gpsbabel("nmea")),
    (r"(?s)^.{4,8}\.FIT", "a FIT file", _by_gpsbabel("garmin_fit")),
    (r"<TrainingCenterDatabase", "a TCX file", _by_gpsbabel("gtrnctr")),
    (r"(?m)^B\d{13}[NS]\d{8}[EW]", "an IGC flight log", _by_gpsbabel("igc")),
    (r"^PAR1", "a Parquet file", "Save it as CSV, as with pandas.read_parquet(FILE).to_csv(NEW)."),
    (r"^(#ROSBAG|.MCAP)", "a ROS recording", _AS_TABLE),
    (
        r"(?s)^(?!.*<fcd-export).*<(routes|net|tripinfos|netstate|sumoConfiguration)[\s>]",
        "a file of SUMO's other than its FCD",
        "Have SUMO write the tracks with --fcd-output.",
    ),
    (
        r"^(\d+(,-?[\d.]+){8,9}\n){2}",
        "the MOT benchmarks' layout of boxes in pixels",
        _AS_TABLE,
    ),
    (
        r"^0\.0 [\d.]+ [\d.]+( [\d.E]+ [\d.]+ [\d.]+)+ ?\n",
        "BonnMotion's own file",
        "Convert it with `bm NSFile -f SCENARIO`.",
    ),
)


def named_format(head: str) -> str | None:
    """Only for a file that could not be read, since a table may well quote such a line."""
    for pattern, what, remedy in _FORMATS:
        if re.search(pattern, head):
            return f"this is {what}, which is not read. {remedy}"
    return None
