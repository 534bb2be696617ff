import errno
import fcntl
import gc
import os
from functools import partial
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=80, database=None)
settings.load_profile("seeded")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the other cores have tests of their own


def pytest_addoption(parser):
    parser.addoption("--without-ns3", action="store_true", help="skip the tests that need ns-3")


def pytest_runtest_setup(item):
    if item.config.getoption("without_ns3") and item.get_closest_marker("own_ns3"):
        pytest.skip("it needs ns-3")


@pytest.fixture(scope="session", autouse=True)
def skip_on_reaching_ns3(pytestconfig):
    from csrap_sched.engines.processes import pool

    with pytest.MonkeyPatch.context() as patch:
        if pytestconfig.getoption("without_ns3"):
            patch.setattr(pool, "announce", partial(pytest.skip, "it needs ns-3"))
        yield


def pytest_collection_finish():
    gc.freeze()  # what the tests import lasts, and need not be searched for garbage again


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("CSRAP_DATA", ""))
    if not (folder / "instances").is_dir():
        pytest.skip("CSRAP_DATA does not name the folder of reference data")
    return folder


@pytest.fixture(scope="session", autouse=True)
def own_picture_cache(tmp_path_factory):
    os.environ["CSRAP_PICTURE_CACHE"] = str(tmp_path_factory.mktemp("pictures"))


@pytest.fixture
def no_locks(monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.ENOSYS, "Function not implemented")  # as Lustre does without `flock`

    monkeypatch.setattr(fcntl, "flock", refuse)


@pytest.fixture(scope="session")
def shared_run(tmp_path_factory):
    """As `simulate` with a built-in scheduler. Each run is made once for all of pytest's workers."""
    from csrap_sched import load_run, simulate
    from csrap_sched.study.fingerprint import digest

    own = tmp_path_factory.getbasetemp()
    shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own

    def run_of(scenario, scheduler="mramc", seed=1):
        folder = shared / digest(scenario.model_dump_json(), scheduler, seed)
        with folder.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if folder.exists():
                return load_run(folder)
            return simulate(scenario, scheduler, seed, out=folder)

    return run_of


@pytest.fixture(scope="session")
def paper_run(shared_run):
    from csrap_sched import load_scenario

    return partial(shared_run, load_scenario("paper"))
