"""The one place where a user's file becomes bytes or text."""

import codecs
import gzip
import io
import json
import re
import tomllib
import zlib
from collections import Counter
from pathlib import Path
from typing import Any

from csrap_sched.errors import InputError

MAX_FILE_BYTES = 256 * 2**20
GZIP_MARK = b"\x1f\x8b"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Without a mark, the zero bytes around the first ASCII letters give a wide encoding away.
_WIDE = (
    (rb"([^\0]\0\0\0){2}", "utf-32-le"),
    (rb"(\0\0\0[^\0]){2}", "utf-32-be"),
    (rb"([^\0]\0){2}", "utf-16-le"),
    (rb"(\0[^\0]){2}", "utf-16-be"),
)


def check_file(path: Path, limit: int = MAX_FILE_BYTES) -> None:
    try:
        size = path.stat().st_size
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    if not path.is_file():
        raise InputError(f"{path}: this is not a file.")
    if size > limit:
        raise InputError(f"{path}: {size / 2**20:,.0f} MiB is over the limit of {limit >> 20} MiB.")
    if size == 0:
        raise InputError(f"{path}: the file is empty.")


def read_bytes(path: Path) -> bytes:
    check_file(path)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    if not data.startswith(GZIP_MARK):
        return data
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
            data = packed.read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the archive cannot be read: {error}.") from None
    check_unpacked(len(data), path)
    return data


def check_unpacked(size: int, path: Path) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{path}: unpacked, it is over the limit of {MAX_FILE_BYTES >> 20} MiB.")


def own_encoding(data: bytes) -> str | None:
    """That which its first bytes give away, if any."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    return marked or next((name for pattern, name in _WIDE if re.match(pattern, data)), None)


def decode(data: bytes, encoding: str | None = None) -> str:
    """Bytes that do not decode become lone surrogates, for `require_decoded` to find."""
    name = own_encoding(data) or encoding or "utf-8"
    errors = "replace" if codecs.lookup(name).name.startswith(("utf-16", "utf-32")) else None
    text = data.decode(name, errors or "surrogateescape")
    return re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a\0")


def read_text(path: Path, encoding: str | None = None) -> str:
    return as_text(read_bytes(path), path, encoding)


def as_text(data: bytes, path: Path, encoding: str | None = None) -> str:
    try:
        text = decode(data, encoding)
    except (LookupError, UnicodeError) as error:
        raise InputError(f"{path}: {error}.") from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file.")
    if not text.strip():
        raise InputError(f"{path}: the file is empty.")
    return text


def require_decoded(value: str, place: str, remedy: str) -> str:
    if re.search("[\udc80-\udcff\ufffd]", value):
        shown = value.encode("utf-8", "replace").decode()
        raise InputError(f"{place}: {shown!r:.80} is in an unknown encoding. {remedy}")
    return value


def require_all_decoded(value: Any, place: str, remedy: str) -> None:
    """Check every key and string of parsed TOML or JSON."""
    if isinstance(value, str):
        require_decoded(value, place, remedy)
    elif isinstance(value, dict | list):
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            require_all_decoded(item, place, remedy)


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = ""
        if where := re.search(r"line (\d+)", str(error)):
            line = text.split("\n")[int(where[1]) - 1]
            if re.search(r"=\s*-?\d+,\d+\s*(#.*)?$", line):
                hint = " TOML needs a decimal point, not a comma."
            elif re.search("[“”‘’\u00a0]", line):
                hint = " The line has a typographic quote or space."
            elif re.search("[\udc80-\udcff]", line):
                hint = " The line is in an unknown encoding. Save the file as UTF-8."
            elif "\\" in line:
                hint = " Put a path with backslashes in single quotes."
        raise InputError(f"{path}: not valid TOML: {error}.{hint}") from None
    except RecursionError:
        raise InputError(f"{path}: the values are nested too deeply.") from None
    require_all_decoded(values, str(path), "Save the file as UTF-8.")
    return values


def parse_json(text: str, path: Path, remedy: str = "") -> Any:
    """`remedy` is for a text in an unknown encoding."""

    def refuse_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        values = dict(pairs)
        if len(values) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{path}: the key {key!r} appears twice in one object.")
        return values

    try:
        return json.loads(text, object_pairs_hook=refuse_repeats)
    except json.JSONDecodeError as error:
        place = f"{path}, line {error.lineno}, column {error.colno}"
        if re.search("[\udc80-\udcff]", text):  # a letter's second byte can be a backslash
            raise InputError(f"{place}: it is in an unknown encoding. {remedy}".strip()) from None
        raise InputError(f"{place}: not valid JSON: {error.msg}.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{path}: it holds a number of thousands of digits.") from None
    except RecursionError:
        raise InputError(f"{path}: the values are nested too deeply.") from None
