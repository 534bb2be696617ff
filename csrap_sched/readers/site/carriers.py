"""Finds the columns by which a register's rows belong to different carriers."""

import re
from collections import Counter
from collections.abc import Iterable

from anyascii import anyascii

from csrap_sched.readers.records import Record
from csrap_sched.readers.site.tags import listed_values

# Each matches a whole word of a header.
_HEADER_WORD = re.compile(
    r"opera[td]\w*|\w*betreiber|provider\w*|anbieter|licensee|carriers?|mno|mnc|plmn|net|network"
    r"|band[aes]?|\w*band|pasmo|fre[qck]\w*|[mg]hz|\w*arfcn|channel"
    r"|te[ck]h?n\w*|tech|radio|rat|generation|standard|syste?me?"
)
_VALUE = re.compile(r"(?i)(gsm|umts|w?cdma|lte|nr|[2-5]g)([ -]?(nr|\d{3,4}))?|[\d.]+ ?[mg]hz")


def carrier_columns(rows: Iterable[Record]) -> dict[str, list[str]]:
    """By header, the values of each column in which the rows have none in common.

    The first values of all columns are those of one row, so that they can be picked together.
    """
    rows = list(rows)
    found = {}
    for header in dict.fromkeys(header for row in rows for header in row.values):
        cells = [own for row in rows if (own := listed_values(row.values.get(header)))]
        counts = Counter(value for own in cells for value in {v.lower() for v in own})
        is_flag = counts.keys() <= {"yes", "no"}
        is_about_carriers = _has_word(header) or all(map(_VALUE.fullmatch, counts))
        if is_about_carriers and not is_flag and max(counts.values()) < len(cells):
            found[header] = [value for own in cells for value in own]
    fullest = max(rows, key=lambda row: sum(bool(listed_values(row.values.get(h))) for h in found))
    return {
        header: list(dict.fromkeys(listed_values(fullest.values.get(header)) + values))
        for header, values in found.items()
    }


def _has_word(header: str) -> bool:
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", anyascii(header))
    return any(_HEADER_WORD.fullmatch(word.lower()) for word in (*words, "".join(words)))
