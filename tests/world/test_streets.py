import numpy as np
import pytest
import shapely
from helpers import world_of

from csrap_sched import InputError, load_scenario


def blocks(margin_m=0):
    """25 blocks of 84 m, between streets that are 16 m wide and 100 m apart."""
    half, middles = 42 - margin_m, range(-200, 201, 100)
    boxes = (shapely.box(x - half, y - half, x + half, y + half) for x in middles for y in middles)
    return shapely.MultiPolygon(list(boxes))


@pytest.fixture(scope="module")
def world():
    return world_of(load_scenario("streets", {"duration_s": 600}))


def test_cameras_stand_on_the_kerbs_and_look_along_their_street(world):
    cameras = world.visibility.views.cameras
    across = np.where(cameras.heading_deg % 180 == 0, *cameras.xy_m.T)
    assert np.allclose(np.abs(across % 100 - 50), 8)
    assert len(cameras.ids) == 150
    assert set(cameras.heading_deg) == {0, 90, 180, 270}


def test_blocks_hide_what_shapely_says_they_hide(world):
    starts, ends = np.random.default_rng(1).uniform(-258, 258, (2, 3000, 2))
    starts[:150] = world.visibility.views.cameras.xy_m
    ends = starts + (ends - starts) / 4
    ends[::3, 0] = starts[::3, 0]
    hidden = shapely.intersects(shapely.linestrings(np.stack([starts, ends], 1)), blocks(1e-6))
    assert (world.site.views.obstacles.clear(starts, ends) == ~hidden).all()
    assert not world.visibility.views.sees(np.array([[x, 259.0] for x in range(-250, 250)])).any()
    assert 100 < (~hidden).sum() < 2000


def test_targets_keep_to_the_streets_at_their_speeds_and_mostly_go_on(world):
    goes_on, waits = [], []
    for piece in world.visibility.tracks.pieces():
        assert not shapely.LineString(piece.xy_m).intersects(blocks())
        steps = np.diff(piece.xy_m, axis=0)
        speeds = np.hypot(*steps.T) / np.diff(piece.time_s)
        is_person = world.visibility.tracks.ids[piece.target].startswith("person")
        least, most = (1, 1.7) if is_person else (8, 14)
        assert ((speeds == 0) | ((speeds >= least) & (speeds <= most))).all()
        ways, crossings = np.sign(steps[speeds > 0].round(6)), piece.xy_m[1:][speeds > 0]
        is_inner = np.abs(crossings[:-1]).max(axis=1) < 200
        goes_on += (ways[1:] == ways[:-1]).all(axis=1)[is_inner].tolist()
        waits += (speeds[1:] == 0)[speeds[:-1] > 0].tolist()
    assert np.mean(goes_on) == pytest.approx(0.6, abs=0.05)
    assert np.mean(waits) == pytest.approx(0.3, abs=0.04)


def test_tracks_depend_on_the_seed_alone(world):
    other = load_scenario("streets", {"warmup_s": 1, "site.cameras": 9, "site.targets": 6})
    times_s = np.arange(0.0, 30)
    same, another = (world_of(other, seed).visibility.tracks.at(times_s - 1) for seed in (1, 2))
    assert np.allclose(same, world.visibility.tracks.at(times_s - 5)[:, :6])
    assert not np.allclose(same, another)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"engine": "snapshot"}, "nothing moves in a snapshot"),
        ({"site.size_m": 450}, "a multiple of 100"),
        ({"video.scene": "clip.avi"}, "Unset video.scene"),
        ({"site.targets": 10_000}, "over the limit of 200,000"),
    ],
)
def test_what_cannot_move_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        world_of(load_scenario("streets", change))
