"""When the bridge is built again. The compiler is a script, since a real build takes a minute."""

import pytest

from csrap_sched import RunError
from csrap_sched.engines.ns3 import native

pytestmark = pytest.mark.own_ns3
COMPILER = """#!/bin/sh
for last; do :; done
if [ "$last" = --version ]; then echo {version}; else echo {version} "$1" > "$last"; echo >> {log}; fi
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)

    def compiler(version):
        (tmp_path / "g++").write_text(COMPILER.format(version=version, log=tmp_path / "builds"))
        (tmp_path / "g++").chmod(0o755)

    return compiler


def loaded(folder):
    with native.library(folder) as path:
        return path.read_text().split(), len((folder / "builds").read_text())


def test_another_version_or_flag_makes_another_build(install, tmp_path, monkeypatch):
    install(12)
    assert loaded(tmp_path) == loaded(tmp_path) == (["12", "-std=c++20"], 1)
    install(13)
    assert loaded(tmp_path) == (["13", "-std=c++20"], 2)
    monkeypatch.setenv("CXX", "g++ -g")
    assert loaded(tmp_path) == (["13", "-g"], 3)


def test_it_is_built_once_where_there_are_no_locks(install, tmp_path, no_locks):
    install(12)
    assert loaded(tmp_path) == loaded(tmp_path) == (["12", "-std=c++20"], 1)


def test_a_node_without_a_compiler_takes_the_build_of_another(install, tmp_path):
    with pytest.raises(RunError, match=r"no C\+\+ compiler"):
        loaded(tmp_path)
    install(12)
    built = loaded(tmp_path)
    (tmp_path / "g++").unlink()
    assert loaded(tmp_path) == built
