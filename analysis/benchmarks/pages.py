"""What the analysis scripts share: each writes its figures straight into the docs."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).parents[2]
FIGURES = ROOT / "docs" / "figures"
RUNS = ROOT / "runs" / "analysis"  # studies resume from here


def data_folder() -> Path:
    folder = Path(os.environ.get("CSRAP_DATA", ""))
    if not (folder / "instances").is_dir():
        raise SystemExit(
            "Set CSRAP_DATA to the reference data. See docs/development/contributing.md."
        )
    return folder.resolve()


def hardware() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    cores = len(os.sched_getaffinity(0))
    return f"{cores} cores of {model[1] if model else platform.machine()}, Python {platform.python_version()}"


def markdown(rows: Iterable[Sequence[object]]) -> str:
    header, *body = ["| " + " | ".join(map(str, row)) + " |" for row in rows]
    return "\n".join([header, "|" + " --- |" * (header.count(" | ") + 1), *body])


def put(name: str, text: str) -> None:
    """Replace what stands between <!-- name --> and the next <!-- end -->, wherever that is."""
    pages = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    mark, is_found = f"<!-- {name} -->\n", False
    for path in pages:
        before, found, rest = path.read_text(encoding="utf-8").partition(mark)
        if found:
            after, is_found = rest[rest.index("<!-- end -->") :], True
            path.write_text(f"{before}{mark}{text}\n{after}", encoding="utf-8")
    if not is_found:
        raise SystemExit(f"No page has {mark}")
    print(f"{name}:\n{text}\n", flush=True)
