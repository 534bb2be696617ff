"""The limits of a user's list, checked before it is parsed and takes memory."""

import contextlib
import json
from typing import Any
from xml.parsers import expat

from csrap_sched.errors import InputError

MAX_ROWS = 1_000_000
MAX_VALUES = 32_000_000  # cells of a table, or values of a JSON file
MAX_NODES = 8_000_000  # elements of an XML file, or lists and objects of a JSON file


def check_row_count(count: int, place: object) -> None:
    if count > MAX_ROWS:
        raise InputError(f"{place}: over the limit of {MAX_ROWS:,} rows.")


def check_value_count(count: int, place: object, most: int = MAX_VALUES) -> None:
    if count > most:
        what = "values" if most == MAX_VALUES else "nested parts"
        raise InputError(f"{place}: over the limit of {most:,} {what}.")


def check_json(text: str, place: object, any_length: tuple[str, ...] = ()) -> None:
    """By a dry run that keeps no object. The lists of the keys in `any_length` hold no rows."""

    def forget(pairs: list[tuple[str, Any]]) -> None:
        for key, value in pairs:
            if type(value) is list and key not in any_length:
                check_row_count(len(value), place)
        check_row_count(len(pairs), place)

    check_value_count(text.count("{") + text.count("["), place, MAX_NODES)
    check_value_count(commas := text.count(","), place)
    if commas >= MAX_ROWS:
        with contextlib.suppress(json.JSONDecodeError, RecursionError):  # for the parser to name
            forget([("", json.loads(text, object_pairs_hook=forget))])


def check_xml(text: str, place: object) -> None:
    """No element may have more children than there may be rows, but for a map's nodes."""
    children = [0]

    def start(name: str, attributes: object) -> None:
        children[-1] += name != "node"
        check_row_count(children[-1], place)
        children.append(0)

    def stop(*entity: object) -> None:
        raise expat.ExpatError

    check_value_count(elements := text.count("<") - text.count("</"), place, MAX_NODES)
    for row in ("<Placemark", "<wpt"):
        check_row_count(text.count(row), place)
    if elements > MAX_ROWS:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = start, lambda name: children.pop()
        parser.EntityDeclHandler = stop
        with contextlib.suppress(expat.ExpatError):  # for the parser to name
            parser.Parse(text, True)
