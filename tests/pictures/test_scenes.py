"""Users' videos as scenes: each works, or is refused with its cause."""

import numpy as np
import pytest
from commands import csrap
from films import filmed, write_film
from helpers import sets, small, world_of

from csrap_sched import InputError, load_scenario, simulate, sweep
from csrap_sched.pictures.client import open_scene
from csrap_sched.pictures.codec import footage
from csrap_sched.report.text import run_text

OWN_SIZE = {"video.scene_width": None, "video.scene_length_s": 30}


def scene_of(path, *changes):
    inputs = world_of(filmed(OWN_SIZE, {"video.scene": path}, *changes)).inputs
    (scene,) = inputs.scenes
    return (
        scene,
        footage.pictures(scene, lambda share: None)[:, : scene.height],
        " ".join(inputs.notes),
    )


def test_odd_sides_lose_one_row_and_column_and_nothing_else(tmp_path):
    lumas = write_film(tmp_path / "odd.mkv", size=(97, 65))
    _, pictures, note = scene_of(tmp_path / "odd.mkv")
    assert np.array_equal(pictures, lumas[:, :64, :96]) and "cut to even sides" in note


def test_a_variable_rate_is_steadied_by_the_pictures_times(tmp_path):
    times_ms = [*range(0, 500, 50), *range(500, 2600, 200)]
    lumas = write_film(tmp_path / "v.mkv", len(times_ms), times_ms=times_ms)
    scene, pictures, note = scene_of(tmp_path / "v.mkv")
    assert scene.fps == 8 and "frame rate varies" in note
    middles_ms = (np.arange(scene.pictures) + 0.5) * 125
    assert np.array_equal(pictures, lumas[np.searchsorted(times_ms, middles_ms, "right") - 1])


@pytest.mark.parametrize(
    ("name", "codec", "fps"),
    [
        ("a.mp4", "libx264", 30000 / 1001),
        ("a.avi", "mpeg4", 12.5),
        ("a.mkv", "mjpeg", 15),
        ("a.h264", "libx264", 20),
    ],
)
def test_usual_formats_keep_their_pictures_order_and_rate(name, codec, fps, tmp_path):
    lumas = write_film(
        tmp_path / name, fps=fps, codec=codec, **({"bf": "2"} if codec != "mjpeg" else {})
    )
    scene, pictures, _ = scene_of(tmp_path / name)
    errors = np.abs(pictures[:, None].astype(int) - lumas).mean(axis=(2, 3))
    assert scene.fps == pytest.approx(fps) and errors.argmin(axis=1).tolist() == list(range(20))


def test_length_width_and_rate_can_be_cut_and_each_is_said(tmp_path):
    write_film(tmp_path / "a.mkv", 40, (256, 128), fps=20)
    cuts = {"video.scene_length_s": 1.5, "video.scene_width": 128, "video.scene_fps": 10}
    note = scene_of(tmp_path / "a.mkv", cuts)[2]
    assert "15 pictures of 128 × 64, 10 per s; only its first 1.5 s" in note and "256 × 128" in note


@pytest.mark.parametrize(
    ("film", "changes", "message"),
    [
        (b"id,x,y\n1,2,3\n" * 99, {}, "not a readable video"),
        (bytes(range(256)) * 9, {}, "not a readable video"),
        (b"", {}, "empty"),
        ({"count": 1}, {}, "too short"),
        ({"count": 5}, {}, r"too short: 5 pictures.*video\.gop"),
        ({"size": (16, 16)}, {}, "from 32 to 4,096"),
        ({"size": (4100, 32), "count": 2}, {}, "scene_width"),
        ({"fps": 0.5}, {}, "scene_fps"),
        ({"size": (2048, 1024), "count": 10, "fps": 1}, {"video.scene_fps": 120}, "2 billion"),
    ],
    ids=range(9),
)
def test_what_cannot_be_a_scene_is_named(film, changes, message, tmp_path):
    path = tmp_path / "scene.mkv"
    path.write_bytes(film) if isinstance(film, bytes) else write_film(path, **film)
    with pytest.raises(InputError, match=f"scene.mkv.*{message}"):
        scene_of(path, changes)


def test_a_stream_with_no_rate_asks_for_one(tmp_path):
    write_film(tmp_path / "a.mjpeg", codec="mjpeg")
    with pytest.raises(InputError, match=r"no frame rate.*video\.scene_fps"):
        scene_of(tmp_path / "a.mjpeg")
    assert (
        "20 pictures of 96 × 64, 7 per s"
        in scene_of(tmp_path / "a.mjpeg", {"video.scene_fps": 7})[2]
    )


def test_a_command_says_so_without_a_traceback(tmp_path):
    done = csrap("run", "paper", *sets({"video.scene": "missing.mp4"}), cwd=tmp_path)
    assert done.returncode == 2 and done.stderr.count("\n") == 1 and "missing.mp4" in done.stderr
    with pytest.raises(InputError, match=r"vmaf needs pictures"):
        simulate(small({"video.vmaf": True}))


def test_cameras_have_their_own_scenes_and_starts(tmp_path):
    write_film(tmp_path / "door.mkv")
    rows = "x_m,y_m,scene,scene_start_s\n0,9,door.mkv,0.5\n9,0,Synthetic,1\n9,9,,\n"
    (tmp_path / "c.csv").write_text(rows)
    run = simulate(filmed({"site.cameras": tmp_path / "c.csv"}), "round-robin")
    assert run.scenes.fps[run.cameras.scene].tolist() == [10, 15, 15]
    by_camera = run.pictures[run.pictures.capture_s > 0].groupby("camera")
    assert (by_camera.picture.first() - by_camera.number.first())[:2].tolist() == [5, 15]
    assert by_camera.capture_s.apply(lambda s: s.diff().mean()).tolist() == pytest.approx(
        [0.1, 1 / 15, 1 / 15], 1e-4
    )
    with pytest.raises(InputError, match=r"1 of its cameras have no scene.*video\.scene"):
        world_of(small({"site.cameras": tmp_path / "c.csv"}))


def test_a_list_of_scenes_is_taken_in_turn_from_random_places(tmp_path):
    write_film(tmp_path / "door.mkv")
    (tmp_path / "s.toml").write_text(
        '[video]\nscene = ["door.mkv", "synthetic"]\nscene_width = 128'
    )
    world = world_of(load_scenario(tmp_path / "s.toml"))
    assert world.scene_of[:4].tolist() == [0, 1, 0, 1]
    assert len({world.source(camera).picture[0] for camera in range(1, 20, 2)}) > 5


def test_a_column_of_that_name_with_other_words_in_it_stays_unused(tmp_path):
    (tmp_path / "c.csv").write_text(
        "x_m,y_m,scene,detail,resolution\n0,9,Main Street,on a pole,HD\n"
    )
    inputs = world_of(small({"site.cameras": tmp_path / "c.csv"})).inputs
    assert not inputs.scenes and "'scene', 'detail', 'resolution'" in inputs.notes[0]


def test_a_run_says_when_x264_misses_the_rate_or_the_screens_start_grey():
    sound, short = (
        simulate(filmed(c), "round-robin")
        for c in ({"video.gop": 15, "video.buffer_s": 0.5}, {"video.gop": 1, "warmup_s": 0})
    )
    offered_kbps = short.video_frames.offered_bytes.mean() * 15 / 125
    assert (
        short.summary["encoded_kbps"] == pytest.approx(offered_kbps, rel=0.05)
        and offered_kbps > 100
    )
    for words in ("missed the video rate", "still grey"):
        assert words in run_text(short) and words not in run_text(sound)


def test_a_studys_grid_finds_its_scenes_beside_its_file(tmp_path):
    write_film(tmp_path / "door.mkv")
    study = (
        'schedulers = ["mramc"]\nseeds = 1\n[set]\nengine = "snapshot"\nvideo.scene_width = 128\n'
    )
    (tmp_path / "s.toml").write_text(study + '[grid]\n"video.scene" = ["door.mkv", "synthetic"]')
    assert sweep(tmp_path / "s.toml").runs.video_gap_ms.round().tolist() == [100, 67]


def test_a_scene_and_a_trace_read_joined_and_paused_recordings_alike(tmp_path):
    write_film(tmp_path / "part.ts", codec="libx264", bf="2")
    (tmp_path / "joined.ts").write_bytes((tmp_path / "part.ts").read_bytes() * 2)
    times_ms = [100 * n + 5000 * (n >= 10) for n in range(20)]
    write_film(tmp_path / "paused.mkv", times_ms=times_ms, codec="libx264")
    for name, fps, said in (("joined.ts", 10, "starts over"), ("paused.mkv", 19 / 6.9, "of 5.1 s")):
        scene = open_scene(str(tmp_path / name), 30, None, None)
        clip = world_of(small({"video.trace": tmp_path / name})).inputs.clip
        assert (scene.fps, clip.fps) == pytest.approx((fps, fps), abs=0.001)
        assert said in scene.describe() and said in clip.remarks[0]
    closed = open_scene(str(tmp_path / "paused.mkv"), 30, None, 10)
    assert (closed.fps, closed.pictures) == (10, 20)
