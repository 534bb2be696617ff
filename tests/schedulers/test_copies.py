"""A built-in scheduler is a model for a user's: a copy of its source works as it stands."""

import ast
import inspect
import re
import shutil
from pathlib import Path

import pytest
from helpers import BUSY, small

import csrap_sched
from csrap_sched import schedulers, simulate, toolkit
from csrap_sched.schedulers import BUILT_IN, built_in

SOURCES = sorted(Path(schedulers.__file__).parent.glob("*/**/*.py"))


def copy_of(name, folder):
    source = Path(inspect.getfile(built_in(name)))
    if source.name == "__init__.py":
        return shutil.copytree(source.parent, folder / "mine") / source.name
    return shutil.copy(source, folder / "mine.py")


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_copy_gives_the_built_ins_grants(name, shared_run, tmp_path):
    copy = f"{copy_of(name, tmp_path)}:{built_in(name).__name__}"
    ours, theirs = shared_run(small(BUSY), name).grants, simulate(small(BUSY), copy).grants
    assert ours.camera.nunique() > 2 and ours.equals(theirs)


def test_a_change_to_any_file_of_the_copy_takes_effect(tmp_path):
    main = copy_of("steady", tmp_path)
    before = simulate(small(), f"{main}:Steady").summary["latency_p50_ms"]
    part = main.with_name("allocation.py")
    part.write_text(part.read_text().replace("EAGER_SHARE = 0.3", "EAGER_SHARE = 1"))
    assert simulate(small(), f"{main}:Steady").summary["latency_p50_ms"] < before / 2


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: "/".join(path.parts[-2:]))
def test_it_uses_public_names_alone(source):
    public = {each.__name__: each.__all__ for each in (csrap_sched, toolkit, schedulers)}
    for node in ast.walk(ast.parse(source.read_text())):
        if isinstance(node, ast.Attribute) and re.match("_(?!_.*__$)", node.attr):
            assert ast.unparse(node.value) == "self", ast.unparse(node)
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = {each.name for each in node.names}
            assert not any(name.startswith(("_", "csrap_sched")) for name in names)
            if (getattr(node, "module", None) or "").startswith("csrap_sched"):
                assert names <= set(public[node.module])
