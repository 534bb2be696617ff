import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=150, database=None
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("CSRAP_DATA", ""))
    if not (folder / "instances").is_dir():
        pytest.skip("CSRAP_DATA does not name the folder of reference data")
    return folder


@pytest.fixture(scope="session", autouse=True)
def own_picture_cache(tmp_path_factory):
    os.environ["CSRAP_PICTURE_CACHE"] = str(tmp_path_factory.mktemp("pictures"))
