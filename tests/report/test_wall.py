import av
import numpy as np
import pytest
from commands import fresh_csrap
from films import filmed, write_film
from helpers import small

from csrap_sched import InputError, Plan, compare, plots, simulate
from csrap_sched.report.page import write_report
from csrap_sched.schedulers import FixedCover

PLAY = """async () => {
  const video = document.querySelector('video');
  await video.play();
  await new Promise(done => video.onended = done);
  const frames = video.getVideoPlaybackQuality().totalVideoFrames;
  return {width: video.videoWidth, time: video.currentTime, frames};
}"""


class Stalling(FixedCover):
    def __call__(self, frame):
        plan = super().__call__(frame)
        return Plan(plan.grants * (frame.index < 50), plan.selected)


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wall")
    (folder / "t.csv").write_text('id,x_m,y_m\n"$a, <b>%{x}",0,90\nb,150,0\n')
    scenario = filmed({"site.targets": folder / "t.csv"})
    return [simulate(scenario, s, out=folder / s.__name__) for s in (FixedCover, Stalling)]


def pictures_of(path):
    with av.open(str(path)) as file:
        return np.array([frame.to_ndarray(format="rgb24") for frame in file.decode()], int)


def test_two_runs_stand_side_by_side_and_the_one_that_stalls_freezes_in_red(opened, runs, tmp_path):
    done = fresh_csrap("wall", *(run.folder for run in runs), "--out", tmp_path / "wall.mp4")
    assert done.returncode == 0, done.stderr
    pictures = pictures_of(tmp_path / "wall.mp4")[:, 36:]
    assert len(pictures) == 15
    sound, stalled = np.split(pictures, 2, axis=2)
    red = [
        (np.abs(half - (213, 45, 20)).max(axis=3) < 25).mean(axis=(1, 2))
        for half in (sound, stalled)
    ]
    assert red[0].max() < 0.003 and red[1][:6].max() < 0.003 < 0.008 < red[1][10:].min()
    assert np.abs(sound[:6] - stalled[:6]).mean() < 1.5
    moved = [(np.abs(half[14] - half[11]).max(axis=2) > 40).mean() for half in (sound, stalled)]
    assert moved[0] > 5 * moved[1]
    (tmp_path / "player.html").write_text('<video src="wall.mp4" muted></video>')
    with opened(tmp_path / "player.html") as page:
        played = page.evaluate(PLAY)
    assert played == {"width": pictures.shape[2], "time": pytest.approx(1, abs=0.07), "frames": 15}


def test_tiles_can_be_cameras_or_a_few_ids_and_mistakes_lose_nothing(runs, tmp_path):
    path = tmp_path / "wall.mp4"
    one = pictures_of(plots.write_wall(runs[1], path, only="$a, <b>%{x}"))
    assert one.shape[1:3] == (404, 656)
    with pytest.raises(InputError, match="overwrite=True"):
        plots.write_wall(runs, path)
    for options, message in (({"only": "c"}, "no target 'c'"), ({"by": "mast"}, "'camera'")):
        with pytest.raises(InputError, match=message):
            plots.write_wall(runs, path, overwrite=True, **options)
    with pytest.raises(InputError, match=r"video\.scene was not set"):
        plots.write_wall(simulate(small()), path, overwrite=True)
    assert np.array_equal(pictures_of(path), one) and len(list(tmp_path.iterdir())) == 1
    assert len(pictures_of(plots.write_wall(runs, path, "camera", overwrite=True))) == 15


def test_the_report_has_stills_and_says_so_if_the_scene_has_gone(tmp_path, monkeypatch):
    write_film(tmp_path / "scene.mkv")
    results = compare(filmed({"video.scene": tmp_path / "scene.mkv"}), [FixedCover, Stalling], 3)
    assert "Quality at the server" in repr(results) and "lower PSNR" in repr(results)
    run = results.run("Stalling", 1)
    page = write_report(run).read_text()
    assert "worst moment" in page and f"PSNR {run.summary['psnr_db']:.2f} dB" in page
    still = plots.plot_worst_moment(run).images[0].get_array()
    assert (still == (213, 45, 20)).all(axis=2).mean() > 0.01
    monkeypatch.setenv("CSRAP_PICTURE_CACHE", str(tmp_path / "empty"))
    assert np.array_equal(plots.plot_worst_moment(run).images[0].get_array(), still)
    monkeypatch.setenv("CSRAP_PICTURE_CACHE", str(tmp_path / "empty too"))
    write_film(tmp_path / "scene.mkv", 21)
    with pytest.raises(InputError, match="has changed since"):
        plots.write_wall(run, tmp_path / "wall.mp4")
    assert "worst moment" in write_report(run).read_text()
