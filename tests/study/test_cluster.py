import logging
import socket
import threading

import pandas as pd
import psutil
import pytest
from distributed import LocalCluster
from helpers import LOOPBACK, all_ended, small, wait_for

from csrap_sched import InputError, compare, sweep

STUDY = """
schedulers = ["mramc", "mine.py:f"]
seeds = 3
[set]
duration_s = 2
warmup_s = 0.2
site.cameras = "cameras.csv"
site.targets = 4
"""


@pytest.mark.own_ns3
def test_losing_a_worker_midway_changes_no_result(tmp_path):
    (tmp_path / "cameras.csv").write_text("x_m,y_m\n10,10\n-200,40\n90,-170\n")
    (tmp_path / "mine.py").write_text(
        "def f(frame):\n    return [(c, c, 0, 12) for c in range(3)]\n"
    )
    (tmp_path / "study.toml").write_text(STUDY)
    out, lost = tmp_path / "remote", []
    with LocalCluster(n_workers=2, local_directory=tmp_path, **LOOPBACK) as cluster:
        ours = [psutil.Process(), *(psutil.Process(n.pid) for n in cluster.workers.values())]
        sockets = [c for process in ours for c in process.net_connections() if c.status == "LISTEN"]
        assert {c.laddr.ip for c in sockets} == {"127.0.0.1"}

        def lose_a_worker():
            wait_for(lambda: list(out.glob("runs/*/summary.json")))
            for nanny in cluster.workers.values():
                worker = psutil.Process(nanny.pid)
                if len(family := worker.children(recursive=True)) == 2:  # it is in a run
                    nanny.status = type(nanny.status).closing_gracefully  # so it is not restarted
                    worker.kill()
                    lost.extend(family)
                    return True
            return False

        saboteur = threading.Thread(target=wait_for, args=(lose_a_worker,), daemon=True)
        saboteur.start()
        remote = sweep(tmp_path / "study.toml", cluster=cluster.scheduler_address, out=out)
        assert lost and len(cluster.scheduler.workers) == 1
    wait_for(lambda: all_ended(lost), 10)
    local = sweep(tmp_path / "study.toml", jobs=1)
    assert remote.failures.empty and len(remote.runs) == 6
    a, b = (r.runs.filter(regex="^(?!wall_|scheduler_p)") for r in (remote, local))
    pd.testing.assert_frame_equal(a, b, check_exact=True)
    pd.testing.assert_frame_equal(remote.run("mramc", 3).blocks, local.run("mramc", 3).blocks)


def test_an_address_where_nothing_answers_is_bad_input(monkeypatch):
    monkeypatch.setattr("csrap_sched.study.cluster.CONNECT_TIMEOUT_S", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            sweep("figure3", seeds=1, cluster=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


AGENT = """
import logging, os, random, sys
from csrap_sched import Plan
LENGTH = 2
def schedule(frame):
    if frame.index == 0:
        logging.getLogger("agent").info("seed %d", frame.seed)
        print("printed")
    return Plan([(0, 0, 0, LENGTH)], notes={"draw": random.random()} | surroundings())
def surroundings():
    others = sum(name.startswith("AGENT_") for name in os.environ) - 1
    return {"named": int(os.environ["AGENT_HOLD"]), "others": others, "last": int(sys.argv[-1])}
"""


@pytest.mark.own_ns3
def test_a_users_scheduler_does_on_a_cluster_what_it_does_here(
    tmp_path, monkeypatch, caplog, capsys
):
    (tmp_path / "cluster_agent.py").write_text(AGENT)
    scenario = small({"duration_s": 0.1})
    with LocalCluster(n_workers=1, local_directory=tmp_path / "dask", **LOOPBACK) as cluster:
        monkeypatch.syspath_prepend(tmp_path)  # after the workers have started without it
        import cluster_agent

        cluster_agent.LENGTH = 20
        monkeypatch.setenv("AGENT_HOLD", "5")
        monkeypatch.setenv("AGENT_SECRET", "stays on this machine")
        monkeypatch.setattr("sys.argv", ["study.py", "7"])
        caplog.set_level(logging.INFO, "agent")
        remote = compare(scenario, [cluster_agent.schedule], 2, cluster=cluster.scheduler_address)
        assert sorted(r.message for r in caplog.records if r.name == "agent") == [
            "seed 1",
            "seed 2",
        ]
        assert capsys.readouterr().err.count("printed") == 2
        with (tmp_path / "log").open("w") as log, pytest.raises(InputError, match="TextIOWrapper"):
            compare(scenario, [lambda frame: print(file=log)], cluster=cluster.scheduler_address)
    local = compare(scenario, [cluster_agent.schedule], 2)
    columns = ["rbs_per_frame", "note_draw", "note_named", "note_last", "folder"]
    assert (remote.runs.note_others[0], local.runs.note_others[0]) == (0, 1)
    assert remote.runs[columns].equals(local.runs[columns]) and remote.runs.rbs_per_frame[0] == 20
