"""The likely encoding of a list that is not in Unicode. Only labels depend on it."""

import codecs
import re
from collections.abc import Iterable

from csrap_sched.support.text_files import own_encoding

# What Excel writes on Windows, by region, and as its CSV for the Macintosh and for MS-DOS.
LATIN = "cp1252", "cp1250", "mac_roman", "cp850"
OTHERS = "cp932", "cp949", "gb18030", "cp950", "cp1251", "cp1253", "cp1255", "cp1256", "cp874"
MIXED = "UTF-8 with stray bytes of cp1252"
SAMPLE_LINES = 2000
_USUAL_SIGNS = "°€–—’‘“”„«»´\u00a0×²§·±½"


def guess(data: bytes, expected: Iterable[str] = ()) -> str | None:
    """None if no guess is needed. A code page wins at once if it spells an `expected` word."""
    if data.isascii() or own_encoding(data) or _decoded(data, "utf-8") is not None:
        return None
    first = next(re.finditer(rb"[\x80-\xff]", data)).start()
    start = data[max(first - 1000, 0) : first + 2**20]
    start = start[: start.rfind(b"\n")] if len(start) >= 2**20 else start  # in no letter's middle
    sample = b"\n".join([line for line in start.splitlines() if not line.isascii()][:SAMPLE_LINES])
    as_unicode = sample.decode("utf-8", "surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", as_unicode))
    texts = {page: text for page in LATIN + OTHERS if (text := _decoded(sample, page)) is not None}
    words = [word.lower() for word in expected if not word.isascii()]
    for page, text in texts.items():
        if any(word in text[:10_000].lower() for word in words):
            return page
    is_unicode = re.search("[A-Za-z][\u00c0-\u017f]|[\u00c0-\u017f][A-Za-z]", as_unicode)
    if len(re.findall("[^\x00-\x7f\udc80-\udcff]", as_unicode)) > 4 * strays:
        return MIXED
    # Other scripts come in whole words of high bytes; accents stand among ASCII letters.
    runs = re.findall(rb"[\x80-\xff]+(?:[@-~][\x80-\xff]+)*", sample)
    apart = re.findall(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff][@-~\x80-\xff]", sample)
    long_bytes = sum(len(run) for run in runs if len(re.findall(rb"[\x80-\xff]", run)) > 2)
    if apart and 2 * long_bytes > sum(map(len, runs)):
        from charset_normalizer import from_bytes

        others = [page for page in OTHERS if page in texts]
        if others and (best := from_bytes(sample, cp_isolation=others).best()):
            return best.encoding
    if is_unicode:
        return MIXED
    latin = LATIN if b"\n" in start else ("mac_roman", *LATIN)  # whose lines end in CR alone
    return min((page for page in latin if page in texts), key=lambda page: _oddities(texts[page]))


def remark(encoding: str) -> str:
    return f"its letters are taken as {encoding} (site.encoding)"


def as_utf8(data: bytes) -> bytes:
    """Of a text that is MIXED."""
    return data.decode("utf-8", "csrap-cp1252").encode()


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("csrap-cp1252", _as_cp1252)


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _oddities(text: str) -> int:
    """Signs that names do not have, signs inside a word, and capitals that follow small letters."""
    count = 0
    for match in re.finditer("[^\x00-\x7f]", text):
        before, letter = text[match.start() - 1 : match.start()], match[0]
        after = text[match.end() : match.end() + 1]
        if letter.isalpha():
            count += (before.islower() and letter.isupper()) or letter in "ƒˆªºŸÿ"
        else:
            is_inside = before.isalpha() and (after.isalpha() or letter in "‚„")
            count += letter not in _USUAL_SIGNS or (is_inside and letter not in "’´–\u00a0")
    return count
