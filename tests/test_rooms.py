"""The architecture page matches the tree."""

import re

from helpers import ROOT


def test_the_page_names_every_room_in_order_and_every_cpp_file():
    page = (ROOT / "docs/development/architecture.md").read_text()
    rooms = re.findall(r"^\| `(\w+)/` \|", page, re.M)
    assert set(rooms) == {path.parent.name for path in ROOT.glob("csrap_sched/*/__init__.py")}
    layers = re.findall(r'^    "(\w+)",$', (ROOT / "pyproject.toml").read_text(), re.M)
    assert rooms == [layer for layer in reversed(layers) if layer in rooms]
    named = set(re.findall(r"`(\w+\.(?:h|cc))`", page))
    assert named == {path.name for path in ROOT.glob("csrap_sched/engines/ns3/cpp/*")}
