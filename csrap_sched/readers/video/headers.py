"""What the header of a trace says of each column: its part, and its unit."""

import re
from typing import NamedTuple

from csrap_sched.readers.units import TIME, split_unit

# Steps per byte. A size in "kb" could be either of two, and is left open.
SIZE_UNITS = {
    "byte": 1,
    "bytes": 1,
    "octets": 1,
    "bit": 8,
    "bits": 8,
    "kbit": 8e-3,
    "kbits": 8e-3,
    "kilobit": 8e-3,
    "kilobits": 8e-3,
}
OPEN_UNITS = "kb", "kib", "kbyte", "kbytes", "kilobyte", "kilobytes", "mb", "mbit", "mbits", "b"
_TIME_WORDS = {"time", "timestamp", "t", "ts", "pts"}
_SIZE_WORDS = {"size", "length", "len"}
_TYPE_WORDS = {"type", "flags", "kind"}
_OTHER_WORDS = {
    *("duration", "delay", "latency", "gap", "delta", "interval", "encoding", "decoding"),
    *("rate", "bitrate", "cumulative", "sum", "header", "buffer", "gop"),
    *("pos", "offset", "depth", "base", "codec", "media", "side"),
}
_GLUED = re.compile(
    r"^(frame|pkt|packet|pict|picture|slice|pts|send|capture|display)?(time(?:stamp)?|size|length|type)?"
    r"(bytes?|bits?|ms|s)?$"
)


class Meaning(NamedTuple):
    part: str | None  # time, size or type
    unit: float | None = None
    rank: int = 0  # of several for one part, the highest is taken


def words_of(name: str) -> list[str]:
    words = re.findall(
        r"[^\W_]+",
        re.sub(r"([a-z]{2})([A-Z][a-z])", r"\1 \2", re.sub(r"\bB\b", "bytes", name)).lower(),
    )
    glued = (
        _GLUED.match(word) if word not in ("frames", "packets", "pts") else None for word in words
    )
    return [
        part
        for word, match in zip(words, glued, strict=True)
        for part in (filter(None, match.groups()) if match else [word])
    ]


def meaning_of(name: str) -> Meaning:
    words = set(words_of(name))
    if words & _OTHER_WORDS:
        return Meaning(None)
    if words & _TYPE_WORDS:
        return Meaning("type")
    size_unit = next((SIZE_UNITS[word] for word in SIZE_UNITS if word in words), None)
    if size_unit or words & _SIZE_WORDS:
        is_rate = any(TIME[word].per_base >= 1 for word in words & TIME.keys())
        # Of several, a plain name outranks one such as overhead_bytes, and bytes outrank bits.
        is_plain = words <= {"frame", "pkt", "size", *SIZE_UNITS} and (size_unit or "pkt" in words)
        return (
            Meaning(None)
            if is_rate
            else Meaning("size", size_unit, 1 + (size_unit != 8) if is_plain else 0)
        )
    unit = split_unit(" ".join(words_of(name)), TIME, "time|timestamp")[1]
    time_unit = unit.per_base if unit else None
    if "time" in words and words & {"pts", "dts", "effort"}:  # ffprobe's, in seconds
        return Meaning(
            "time", time_unit or 1, 4 if "pts" in words else 3 if "effort" in words else 0
        )
    if words & {"pts", "dts", "effort"} and not time_unit:  # in ticks of some clock
        return Meaning(None)
    if words & _TIME_WORDS or ((time_unit or 0) >= 1 and len(words) == 1):
        return Meaning("time", time_unit, 2 if time_unit else 1)
    return Meaning(None)


def names_in_prose(line: str) -> list[str]:
    """For a header that spaces alone divide, as in "Frame No.  Time [ms]  Frame type"."""
    names: list[str] = []
    for token in re.findall(r"[(\[][^)\]]*[)\]]|[^\s(\[,;|]+", line.lstrip("#% \t")):
        word, last = token.lower().strip(".:"), names[-1].lower() if names else ""
        is_unit = token[0] in "([" or word == "in" or last.endswith(" in")
        is_number = word in ("no", "nr", "number", "#", "id", "index") and last == "frame"
        is_of_frame = last in ("frame", "packet", "picture") and len(names) > 1
        if names and (is_unit or is_number or is_of_frame):
            names[-1] += f" {token}"
        else:
            names.append(token)
    return names
