"""What a zip file holds: a workbook, Shapefiles, or one list among other files."""

import io
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from csrap_sched.errors import InputError
from csrap_sched.readers.records import Wish
from csrap_sched.readers.site.gdal import SHAPEFILE_PARTS
from csrap_sched.support.text_files import check_unpacked, read_bytes

_WORKBOOK_PARTS = "xl/workbook.xml", "xl/workbook.bin", "content.xml"
# Of several kinds, the first: a Shapefile comes with an .xml, and a list with a README.txt.
_ENDINGS = "shp gpkg kml geojson gpx csv tsv xlsx ods xls json osm xml txt".split()  # noqa: SIM905


def unzip(data: bytes, wish: Wish) -> tuple[str, dict[str, bytes]] | None:
    """The name of the list, and its files by their endings. None for a workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_unpacked(sum(entry.file_size for entry in archive.infolist()), wish.path)
            names = [n for n in archive.namelist() if not PurePosixPath(n).name.startswith(".")]
            if any(name in _WORKBOOK_PARTS for name in names):
                return None
            main, ending = _choose(names, wish)
            by_lower = {name.lower(): name for name in names}
            parts = SHAPEFILE_PARTS if ending == "shp" else [ending]
            found = {part: by_lower.get(main.lower()[: -len(ending)] + part) for part in parts}
            return main, {part: _member(archive, name) for part, name in found.items() if name}
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise InputError(f"{wish.path}: the archive cannot be read: {error}.") from None


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as member:  # no further than the size that it declares
        return member.read(archive.getinfo(name).file_size + 1)


def _choose(names: list[str], wish: Wish) -> tuple[str, str]:
    """By the setting, else by the role, else by the kind. A setting may be for a layer inside."""
    lists = [name for name in names if name.lower().rpartition(".")[2] in _ENDINGS]
    asked = [name for name in lists if is_named(name, wish)]
    likely = [
        n
        for n in lists
        if wish.role in PurePosixPath(n).stem.lower() and n[-3:].lower() not in ("xml", "txt")
    ]
    for ending in _ENDINGS:
        if found := [
            name for name in asked or likely or lists if name.lower().endswith(f".{ending}")
        ]:
            if len(found) == 1 or ending == "kml":  # a KMZ's first is its document
                return found[0], ending
            return str(wish.choose(found, found, "file")), ending
    raise InputError(f"{wish.path}: the archive holds no list that we read: {names[:5]!r:.200}.")


def is_named(member: str, wish: Wish) -> bool:
    """A file with sheets or layers of its own goes by its whole name alone."""
    path = PurePosixPath(member)
    has_parts = path.suffix.lower() in (".gpkg", ".xlsx", ".xls", ".ods")
    return wish.sheet in (member, path.name, None if has_parts else path.stem) and bool(wish.sheet)


def shapefile_beside(path: Path, data: bytes) -> dict[str, bytes]:
    parts = {"shp": data}
    for ending in SHAPEFILE_PARTS[1:]:
        for other in (path.with_suffix(f".{each}") for each in (ending, ending.upper())):
            if other.is_file() and other.stat().st_size:
                parts[ending] = read_bytes(other)
    check_unpacked(sum(map(len, parts.values())), path)
    return parts
