"""The architecture page matches the tree."""

import ast
import re

from helpers import ROOT

SOURCES = sorted(ROOT.glob("csrap_sched/*/**/*.py"))


def test_the_page_names_every_room_in_order_and_every_cpp_file():
    page = (ROOT / "docs/development/architecture.md").read_text()
    rooms = re.findall(r"^\| `(\w+)/` \|", page, re.M)
    assert set(rooms) == {path.parent.name for path in ROOT.glob("csrap_sched/*/__init__.py")}
    layers = re.findall(r'^    "(\w+)",$', (ROOT / "pyproject.toml").read_text(), re.M)
    assert rooms == [layer for layer in reversed(layers) if layer in rooms]
    named = set(re.findall(r"`(\w+\.(?:h|cc))`", page))
    assert named == {path.name for path in ROOT.glob("csrap_sched/engines/ns3/cpp/*")}


def test_every_python_file_on_the_page_exists():
    page = (ROOT / "docs/development/architecture.md").read_text()
    named = set(re.findall(r"`([\w/]+\.py)`", page))
    assert len(named) > 20 and [n for n in named if not (ROOT / "csrap_sched" / n).exists()] == []


def imported_folders(source):
    for node in ast.walk(ast.parse(source.read_text())):
        if isinstance(node, ast.ImportFrom):
            top = source.parents[node.level - 1] if node.level else ROOT
            module = top.joinpath(*(node.module or "").split("."))
            for name in node.names:
                yield next(
                    p
                    for p in (module / name.name, module, module.parent)
                    if p.is_dir() or p == module.parent
                )


def test_no_two_folders_import_each_other():
    """The schedulers' package imports them only by name, and for type checkers."""
    sources = set(SOURCES) - {ROOT / "csrap_sched/schedulers/__init__.py"}
    uses = {(source.parent, used) for source in sources for used in imported_folders(source)}
    assert (ROOT / "csrap_sched/running", ROOT / "csrap_sched/scheduling") in uses
    assert [(one, other) for one, other in uses if one != other and (other, one) in uses] == []


def test_only_the_settings_know_the_engines_names():
    comparing = re.compile(r"""[=!]= "(ns3|snapshot)"|"(ns3|snapshot)" [=!]=""")
    assert [path.name for path in SOURCES if comparing.search(path.read_text())] == ["settings.py"]
