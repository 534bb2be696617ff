import json

import numpy as np
import pandas as pd
import pytest
from commands import csrap
from helpers import small
from scipy.io import loadmat

from csrap_sched import Plan, compare, simulate
from csrap_sched.results.export import as_geojson, as_lena
from csrap_sched.support.spreadsheet import csv_text, unguard

CAMERAS = "id,lat,lon\n=1+1,60.171,24.94\n<b>x</b>,60.17,24.942\nTöölö,60.169,24.939\n"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    file = tmp_path_factory.mktemp("site") / "cameras.csv"
    file.write_text(CAMERAS, encoding="utf-8")
    return simulate(small({"site.cameras": file}))


def export(source, kind, out):
    done = csrap("export", source.folder, "--format", kind, "--out", out)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("scheduler", ["mramc", "lena-rr"])
def test_lenas_layouts_agree_with_the_files_that_ns3_writes(scheduler):
    harsh = {"ns3.lena_stats": True, "site.size_m": 1000, "channel.doppler_hz": 30}
    run = simulate(small(harsh), scheduler)
    ours, zero = as_lena(run), run.summary["ns3_zero_ms"]
    for name, ms in (("UlMacStats.txt", lambda t: round(t * 1000) + 6), ("UlRxPhyStats.txt", int)):
        header, *lines = (run.folder / name).read_text().splitlines()
        window = [line for line in lines if 0 <= ms(float(line.split()[0])) - zero < 1000]
        assert len(window) > 300
        assert ours[name].decode().splitlines() == [header, *window]


def test_csv_has_every_table_and_no_formula(run, tmp_path):
    export(run, "csv", tmp_path)
    assert pd.read_csv(tmp_path / "cameras.csv").id.tolist() == ["'=1+1", "<b>x</b>", "Töölö"]
    assert (tmp_path / "cameras.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert pd.read_csv(tmp_path / "grants.csv").length.tolist() == run.grants.length.tolist()
    assert pd.read_csv(tmp_path / "cameras.csv").x_m.min() < 0
    again = csrap("export", run.folder, "--out", tmp_path)
    assert again.returncode == 2 and "--overwrite" in again.stderr


@pytest.mark.parametrize("text", ["=1+1", "+a", "-2+3", "@SUM(A1)", " =1", "\tx", "'=x", "''-1"])
def test_text_that_starts_like_a_formula_is_guarded_and_comes_back(text):
    cell = csv_text(pd.DataFrame({"id": [text]}), header=False).rstrip("\n")
    assert cell == f"'{text}" and unguard(cell) == text


def test_a_header_and_a_category_are_guarded_too():
    table = pd.DataFrame({"=n": [-1], "kind": pd.Categorical(["@a"])})
    assert csv_text(table) == "'=n,kind\n-1,'@a\n"


def test_mat_has_the_sinr_as_frame_by_camera_by_rb(run, tmp_path):
    export(run, "mat", tmp_path)
    mat = loadmat(tmp_path / "run.mat", simplify_cells=True)
    assert mat["sinr_db"].shape == (100, 3, 50)
    assert mat["sinr_db"][7, 2, 11] == run.sinr.query("frame == 7 and camera == 2").rb11.item()
    assert list(mat["cameras"]["id"]) == ["=1+1", "<b>x</b>", "Töölö"]
    assert mat["summary"]["rbs_per_frame"] == run.summary["rbs_per_frame"]
    assert list(mat["blocks"]["outcome"]) == run.blocks.outcome.tolist()


def test_geojson_puts_the_cameras_back_where_the_file_had_them(run, tmp_path):
    export(run, "geojson", tmp_path)
    features = json.loads((tmp_path / "site.geojson").read_text())["features"]
    cameras = [f for f in features if f["properties"]["kind"] == "camera"]
    positions = [f["geometry"]["coordinates"] for f in cameras]
    assert np.array(positions) == pytest.approx(
        np.array([[24.94, 60.171], [24.942, 60.17], [24.939, 60.169]]), abs=1e-7
    )
    coverage = [
        f["properties"]["delivered_coverage"]
        for f in features
        if f["properties"]["kind"] == "target"
    ]
    assert coverage == run.targets.delivered_coverage.tolist()


def test_a_comparison_exports_its_rows(tmp_path):
    results = compare(small({"engine": "snapshot"}), {"=a": "mramc", "b": "greedy"}, seeds=2)
    export(results, "mat", tmp_path)
    rows = loadmat(tmp_path / "study.mat", simplify_cells=True)["results"]
    assert list(rows["scheduler"]) == ["=a", "=a", "b", "b"]
    assert ",'=a," in (results.folder / "results.csv").read_text()


def test_the_cameras_say_the_rate_that_they_sent(tmp_path):
    def faster(frame):
        return Plan([], [0, 1], rates_kbps={0: 1024} if frame.index > 0 else None)

    on_map = {"site.enb_lat": 60, "site.enb_lon": 25, "video.gop": 5}
    run = simulate(small(on_map), faster)
    sent = run.video_frames.query("camera == 0")["rate_kbps"]
    cameras = json.loads(as_geojson(run)["site.geojson"])["features"][1:4]
    first, second, idle = (feature["properties"] for feature in cameras)
    assert set(sent) == {384, 1024} and first["rate_kbps"] == second["mean_rate_kbps"] == 384
    assert first["mean_rate_kbps"] == pytest.approx(sent.mean(), abs=640 / 15)
    assert idle["mean_rate_kbps"] is None
