import os
import threading
import time

import pandas as pd
import pytest
from distributed import LocalCluster
from films import filmed, write_film
from helpers import LOOPBACK, assert_same_run

from csrap_sched import InputError, compare, simulate
from csrap_sched.pictures import cache

NAME = "0" * 23 + "{}.gops"


@pytest.fixture
def cold(tmp_path, monkeypatch):
    monkeypatch.setenv(cache.FOLDER, str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_cold_warm_damaged_and_no_room_at_all_give_the_same_tables(cold, monkeypatch):
    scenario = filmed({"site.size_m": 2500, "video.deadline_ms": 100})
    both = compare(scenario, {"a": "mramc", "b": "mramc"}, 1, jobs=2)
    first = both.run("a", 1)
    assert first.summary["frozen_share"] > 0
    files = {path: path.stat().st_ino for path in cold.iterdir()}
    assert sorted(path.suffix for path in files) == [".gops", ".json", ".yuv"]
    assert_same_run(first, both.run("b", 1))
    assert_same_run(first, simulate(scenario))
    assert files == {path: path.stat().st_ino for path in cold.iterdir()}
    for path in files:
        os.truncate(path, path.stat().st_size // 2)
    assert_same_run(first, simulate(scenario))
    monkeypatch.setenv(cache.LIMIT, "0")
    for path in files:
        path.unlink()
    assert_same_run(first, simulate(scenario))
    assert len(list(cold.iterdir())) == 1


def test_without_locks_two_makers_at_once_leave_one_whole_file(cold, no_locks):
    def make(file):
        file.write(b"out")
        file.flush()
        cache.fetch(NAME.format(1), lambda other: other.write(b"inner one")).close()
        file.write(b"er")

    with cache.fetch(NAME.format(1), make) as file:
        assert file.read() == b"outer"
    assert [path.read_bytes() for path in cold.iterdir()] == [b"outer"]


def test_past_its_limit_the_least_used_go_and_other_files_stay(cold, monkeypatch):
    monkeypatch.setenv(cache.LIMIT, "2.5e-6")
    cold.mkdir()
    (cold / "thesis.json").write_bytes(bytes(5000))
    for number in (1, 2, 1, 3):
        cache.fetch(NAME.format(number), lambda file: file.write(bytes(1000))).close()
        time.sleep(0.02)
    assert {path.name for path in cold.iterdir()} == {NAME.format(1), NAME.format(3), "thesis.json"}


def test_many_ask_at_once_and_one_makes_it_even_after_a_failure(cold):
    made, read = [], []

    def make(file):
        made.append(file.write(b"half"))
        time.sleep(0.15)
        if len(made) == 1:
            raise RuntimeError
        file.write(b" and half")

    def ask():
        try:
            with cache.fetch(NAME.format(1), make) as file:
                read.append(file.read())
        except RuntimeError:
            read.append(b"failed")

    threads = [threading.Thread(target=ask) for _ in range(6)]
    for step in ("start", "join"):
        for thread in threads:
            getattr(thread, step)()
    assert len(made) == 2 and sorted(read) == [b"failed"] + [b"half and half"] * 5
    assert len(list(cold.iterdir())) == 1


def test_a_cache_that_cannot_be_used_is_named(cold, monkeypatch):
    cold.touch()
    with pytest.raises(InputError, match=f"cannot be written.*{cache.FOLDER}"):
        simulate(filmed())
    monkeypatch.setenv(cache.LIMIT, "lots")
    with pytest.raises(InputError, match=cache.LIMIT):
        simulate(filmed())


@pytest.mark.own_ns3
def test_a_worker_without_the_file_or_our_cache_is_sent_the_scene(cold, tmp_path):
    write_film(tmp_path / "scene.mkv")
    scenario = filmed({"video.scene": tmp_path / "scene.mkv", "video.deadline_ms": 40})
    theirs = {cache.FOLDER: str(tmp_path / "theirs")}

    def lose_the_file():
        from csrap_sched.pictures import travel

        travel.Path = lambda path: tmp_path / "elsewhere"

    with LocalCluster(n_workers=1, local_directory=tmp_path, env=theirs, **LOOPBACK) as cluster:
        with cluster.get_client() as client:
            client.run(lose_the_file)
        remote = compare(scenario, ["mramc"], 2, cluster=cluster.scheduler_address)
    suffixes = {path.suffix for path in (tmp_path / "theirs").iterdir()}
    assert suffixes == {".footage", ".yuv", ".gops"} and not list(cold.glob("*.gops"))
    pd.testing.assert_frame_equal(
        remote.run("mramc", 2).screens, simulate(scenario, seed=2).screens
    )
