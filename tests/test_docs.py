"""The manual is true: its tutorial runs as it is written, and its references are complete."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from api_page import api_text
from helpers import ROOT

from csrap_sched import Frame, __version__

DOCS = ROOT / "docs"


@pytest.mark.own_ns3
def test_the_tutorial_prints_what_it_shows(tmp_path):
    tutorial = (DOCS / "tutorial.md").read_text()
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    blocks = re.findall(r"```(\w+)\n(.*?)```", tutorial.partition("## 2.")[2], re.S)
    for language, code in blocks:
        if language == "python":
            with (tmp_path / re.match(r"# (\S+)", code)[1]).open("a") as file:
                file.write(code)
        elif language == "sh":
            done = subprocess.run(
                ["bash", "-ec", code], cwd=tmp_path, env=env, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr
        else:
            assert code in done.stdout
    files = re.findall(r"`(runs/\S+)`", tutorial)
    assert len(files) >= 5 and all((tmp_path / name).stat().st_size for name in files)


def test_the_api_page_is_that_of_the_docstrings():
    """If it is not, run analysis/benchmarks/reference_pages.py."""
    assert api_text() in (DOCS / "reference/api.md").read_text()


def test_the_frames_page_has_every_attribute():
    page = (DOCS / "reference/frame.md").read_text()
    assert [name for name in vars(Frame) if name[0] != "_" and f"`{name}" not in page] == []


def test_the_readme_and_the_site_lead_to_every_page():
    pages = {str(path.relative_to(DOCS)) for path in DOCS.rglob("*.md")}
    links = set(re.findall(r"\]\(([^)]+)\)", (ROOT / "README.md").read_text()))
    assert [link for link in links if not (ROOT / link).exists()] == []
    assert {f"docs/{page}" for page in pages} - links == {"docs/index.md"}
    assert set(re.findall(r'"(\S+\.md)"', (ROOT / "zensical.toml").read_text())) == pages


def test_the_citation_has_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text()
