"""Our figures against Debian's ffmpeg, and against the definition worked moment by moment."""

import re
import shutil
import subprocess

import av
import numpy as np
import pytest
from commands import csrap
from films import filmed, write_film

from csrap_sched import Plan, simulate
from csrap_sched.pictures.client import open_scene
from csrap_sched.pictures.codec import footage, h264
from csrap_sched.pictures.scene import Encode
from csrap_sched.schedulers import ProportionalFair

WIDTH, HEIGHT, PICTURES = 96, 64, 20


def ffmpeg(*arguments):
    if not shutil.which("ffmpeg"):
        pytest.skip("ffmpeg is not on PATH")
    return subprocess.run(
        ["ffmpeg", "-nostdin", *map(str, arguments)], capture_output=True, check=True
    )


def decibels(mse):
    return 10 * np.log10(255**2 / mse)


class Lossy(ProportionalFair):
    """Starves each camera in turn, switches one off for a while, and changes all rates."""

    def __call__(self, frame):
        plan = self.serve(frame, [0, 2] if 40 <= frame.index < 63 else [0, 1, 2])
        grants = [g for g in plan.grants if (frame.index // 45 + g.camera // 2) % 3 != 2]
        rates = [frame.rungs_kbps[(frame.index // 80 + camera) % 3] for camera in range(3)]
        return Plan(grants, plan.selected, rates_kbps=rates)


@pytest.fixture(scope="module")
def lossy(tmp_path_factory):
    """The run, the scene's luma, and each camera's good pictures by number as ffmpeg decodes them."""
    folder = tmp_path_factory.mktemp("lossy")
    scene = write_film(folder / "scene.mkv", PICTURES, (WIDTH, HEIGHT))
    (folder / "c.csv").write_text("x_m,y_m\n0,50\n60,50\n120,50\n")
    (folder / "t.csv").write_text("x_m,y_m\n30,50\n90,50\n160,50\n0,300\n")
    settings = {"site.cameras": folder / "c.csv", "site.targets": folder / "t.csv"}
    settings |= {"video.scene": folder / "scene.mkv", "duration_s": 4, "video.deadline_ms": 200}
    run = simulate(filmed(settings, {"video.vmaf": True}), Lossy, out=folder / "run")
    assert csrap("export", run.folder, "--format", "h264").returncode == 0
    decoded = {}
    for camera, good in run.pictures[run.pictures.good].groupby("camera"):
        stream = run.folder / f"export/camera{camera}.h264"
        assert stream.stat().st_size == good.bytes.sum()
        raw = ffmpeg("-i", stream, "-fps_mode", "passthrough", "-f", "rawvideo", "-").stdout
        lumas = np.frombuffer(raw, np.uint8).reshape(-1, HEIGHT * 3 // 2, WIDTH)[:, :HEIGHT]
        decoded[camera] = dict(zip(good.number, lumas, strict=True))
    return run, scene, decoded


def test_the_bytes_simulated_are_the_bytes_encoded(lossy):
    run = lossy[0]
    both = run.video_frames.merge(run.pictures, on=["camera", "number"])
    assert len(both) == len(run.video_frames) and (both.offered_bytes == both.bytes).all()
    assert ((both.type == "I") == (both.depth == 0)).all()
    assert set(both.rate_kbps_x) == {32, 64, 128}


@pytest.mark.parametrize("camera", [0, 2])
def test_a_cameras_figures_are_those_of_ffmpeg(lossy, camera, tmp_path):
    run, scene, decoded = lossy
    rows, shown = run.pictures[run.pictures.camera == camera], [np.full_like(scene[0], 128)]
    for number in rows.number:
        shown.append(decoded[camera].get(number, shown[-1]))
    seconds = (rows.until_s.clip(0, 4) - rows.capture_s.clip(0, 4)).to_numpy()
    np.array(shown[1:]).tofile(tmp_path / "shown")
    scene[rows.picture].tofile(tmp_path / "true")
    raw = "-f", "rawvideo", "-pix_fmt", "gray", "-s", f"{WIDTH}x{HEIGHT}", "-i"
    found = {}
    for name, key in (("psnr", "mse_y"), ("ssim", "Y")):
        inputs = *raw, tmp_path / "shown", *raw, tmp_path / "true"
        printed = ffmpeg(*inputs, "-lavfi", f"{name}=stats_file=-", "-f", "null", "-").stdout
        found[name] = np.array(re.findall(rf"{key}:(\S+)", printed.decode()), float)
    ours = run.cameras.loc[camera]
    assert 0.1 < ours.frozen_share < 0.9
    assert ours.psnr_db == pytest.approx(
        decibels(np.average(found["psnr"], weights=seconds)), abs=0.01
    )
    assert ours.ssim == pytest.approx(np.average(found["ssim"], weights=seconds), abs=1e-4)


def test_a_target_shows_its_highest_rate_then_the_same_camera_or_else_its_last_picture(lossy):
    run, scene, decoded = lossy
    first = run.pictures.groupby("camera").first()

    def capture(camera, time_s):
        own = first.loc[camera]
        step = int(np.floor((time_s - own.capture_s) * 10))
        return own.number + step, scene[(own.picture + step) % PICTURES].astype(float)

    errors, rate_kbps = [], run.pictures.set_index(["camera", "number"])["rate_kbps"].to_dict()
    for target, cameras in run.coverage.groupby("target").camera.agg(list).items():
        shown, own = (cameras[0], 128), []
        for time_s in np.arange(-300, 4000, 2) / 1000 + 0.001:
            now = {camera: capture(camera, time_s) for camera in cameras}
            live = [(c, decoded[c][n]) for c, (n, _) in now.items() if n in decoded[c]]

            def error(seen, now=now):
                return np.mean((now[seen[0]][1] - seen[1]) ** 2)

            def claim(seen, now=now, before=shown[0]):
                return rate_kbps[seen[0], now[seen[0]][0]], seen[0] == before

            shown = max(live, key=claim, default=shown)
            own += [(error(shown), not live)] * int(time_s > 0)
        mse, frozen = np.array(own).T
        ours = run.targets.loc[target]
        assert ours.psnr_db == pytest.approx(decibels(mse.mean()), abs=0.05)
        assert ours.frozen_share == pytest.approx(frozen.mean(), abs=0.005)
        assert ours.frozen_share == pytest.approx(1 - ours.delivered_coverage)
        grades = 1 + sum(decibels(mse) > step for step in (20, 25, 31, 37))
        assert ours.grade == pytest.approx(grades.mean(), abs=0.02)
        assert ours.grade1_share == pytest.approx((grades == 1).mean(), abs=0.01)
        errors.append(mse.mean())
    assert run.summary["psnr_db"] == pytest.approx(decibels(np.mean(errors)), abs=0.05)
    assert len(errors) == 3 and np.isnan(run.targets.psnr_db[3])


def test_more_cameras_on_one_scene_do_not_raise_the_psnr(tmp_path):
    """Half of the scene is easy. A window of the whole loop gives every camera the same mean."""
    rng = np.random.default_rng(1)
    with av.open(str(tmp_path / "scene.mkv"), "w") as file:
        stream = file.add_stream("ffv1", 10, width=WIDTH, height=HEIGHT, pix_fmt="yuv420p")
        for contrast in [4] * 10 + [100] * 10:
            planes = 128 + rng.integers(-contrast, contrast, (HEIGHT * 3 // 2, WIDTH))
            file.mux(stream.encode(av.VideoFrame.from_ndarray(planes.astype(np.uint8), "yuv420p")))
        file.mux(stream.encode())
    site = {"site.cameras": 6, "site.targets": 1, "site.size_m": 20, "duration_s": 2}
    scenario = filmed(site, {"video.scene": tmp_path / "scene.mkv", "video.gop": 1})
    alone, crowd = (simulate(scenario, name) for name in ("fixed-cover", "proportional-fair"))
    assert (alone.summary["views_delivered"], crowd.summary["views_delivered"]) == (1, 6)
    assert crowd.summary["psnr_db"] == pytest.approx(alone.summary["psnr_db"], abs=0.01)
    assert crowd.screens["camera"].nunique() == 1


def test_vmaf_is_that_of_the_whole_sequence_in_one_pass(lossy):
    from csrap_sched.pictures.codec.measures import vmaf

    run, scene, decoded = lossy
    rows, shown = run.pictures[run.pictures.camera == 2], [np.full_like(scene[0], 128)]
    for number in rows.number:
        shown.append(decoded[2].get(number, shown[-1]))
    whole = vmaf(zip(shown[1:], scene[rows.picture], strict=True), WIDTH, HEIGHT)
    inside = rows.vmaf.notna().to_numpy() & (np.arange(len(rows)) > 0)  # the first has no past here
    assert rows.vmaf[inside].to_numpy() == pytest.approx(whole[inside], abs=1e-3)
    assert 100 >= rows.vmaf[rows.good].mean() > rows.vmaf[~rows.good].mean() + 20


def test_with_no_grant_all_is_frozen_at_mid_grey(tmp_path):
    scene = write_film(tmp_path / "scene.mkv")
    summary = simulate(filmed({"video.scene": tmp_path / "scene.mkv"}), lambda frame: []).summary
    assert (summary["frozen_share"], summary["grade"]) == (1, 1)
    assert summary["psnr_db"] == pytest.approx(decibels(np.mean((scene - 128.0) ** 2)))


@pytest.mark.parametrize(
    ("clip", "rate_kbps", "expected_db"),
    [("vtest_30s.avi", 128, 30.6), ("car_detection.mp4", 1024, 53.0)],
)
def test_fresh_encoders_come_near_one_that_runs_on(data, clip, rate_kbps, expected_db):
    """The expected values are means of dB from one x264 over the first 300 pictures."""
    scene = open_scene(str(data / "video" / clip), 30, None, None)
    pictures, found, size = footage.pictures(scene, lambda share: None)[:300], [], 0
    for gop in np.split(pictures, 20):
        frames = h264.encode_gop(Encode(scene, rate_kbps, 15, 1), gop)
        size += sum(map(len, frames))
        decoder = av.CodecContext.create("h264", "r")
        for frame, true in zip(frames, gop, strict=True):
            shown = decoder.decode(av.Packet(frame))[0].to_ndarray()
            found.append(decibels(np.mean((shown - true.astype(np.float32))[: scene.height] ** 2)))
    assert np.mean(found) == pytest.approx(expected_db, abs=1)
    assert size * scene.fps / 300 / 125 == pytest.approx(rate_kbps, rel=0.15)
