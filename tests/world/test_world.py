import numpy as np
import pytest
from helpers import paper, world_of
from scipy.special import j0

from csrap_sched.world.site.views import Cameras, in_view


def one_camera(heading, fov):
    return Cameras(("c",), np.zeros((1, 2)), *np.array([[heading], [fov], [50], [np.nan]]))


def test_headings_are_compass_bearings():
    north_east_south_west = np.array([[0, 10], [10, 0], [0, -10], [-10, 0]])
    for turn in range(4):
        seen = in_view(one_camera(90 * turn, 60), north_east_south_west)[0]
        assert seen.nonzero()[0].tolist() == [turn]


def test_a_view_includes_its_edges_and_wraps_past_north():
    points = np.array([[0, 50], [0, 50.01], [-10, 10], [10, 10], [10, 9.9], [0, 0]])
    assert in_view(one_camera(0, 90), points)[0].tolist() == [1, 0, 1, 1, 0, 1]


@pytest.mark.parametrize("deployment", ["random", "cell-edge"])
@pytest.mark.parametrize("fov", [360, 30])
def test_partial_coverage_puts_a_camera_on_each_target(deployment, fov):
    for seed in range(20):
        site = world_of(paper({"site.deployment": deployment, "site.fov_deg": fov}), seed).site
        assert site.covers.diagonal().all()
        assert np.abs(site.cameras.xy_m).max() <= 250
        assert (np.hypot(*site.targets.xy_m.T).min() >= 200) == (deployment == "cell-edge")


@pytest.mark.parametrize(
    ("distance", "fov", "count"), [(40, 360, 81), (50, 360, 64), (90, 120, 48)]
)
def test_the_grid_sees_the_whole_area(distance, fov, count):
    changes = {"site.deployment": "grid", "site.view_distance_m": distance, "site.fov_deg": fov}
    cameras = world_of(paper(changes)).site.cameras
    points = np.stack(np.meshgrid(*[np.linspace(-250, 250, 101)] * 2), -1).reshape(-1, 2)
    assert len(cameras.ids) == count
    assert in_view(cameras, points).any(axis=0).all()


def test_fading_follows_clarke_in_time_and_the_etu_profile_in_frequency():
    fading = world_of(paper({"site.cameras": 3000, "channel.doppler_hz": 5})).fading
    now, later = (10 ** (fading.gain_db(t) / 10) for t in (0, 0.04))
    assert now.mean() == pytest.approx(1, abs=0.03)
    assert (now < 0.1).mean() == pytest.approx(1 - np.exp(-0.1), abs=0.01)  # Rayleigh
    in_time = np.corrcoef(now.ravel(), later.ravel())[0, 1]
    assert in_time == pytest.approx(j0(2 * np.pi * 5 * 0.04) ** 2, abs=0.03)
    delays = np.array([0, 50, 120, 200, 230, 500, 1600, 2300, 5000]) * 1e-9
    powers = 10 ** (np.array([-1, -1, -1, 0, 0, 0, -3, -5, -7]) / 10)
    expected = abs((powers * np.exp(2j * np.pi * delays * 4 * 180e3)).sum() / powers.sum()) ** 2
    assert np.corrcoef(now[:, 4:].ravel(), now[:, :-4].ravel())[0, 1] == pytest.approx(
        expected, abs=0.03
    )


def test_shadowing_has_the_stated_spread():
    many = {"site.cameras": 3000}
    shadowed, clear = (world_of(paper(many, {"channel.shadowing_db": s})) for s in (8, 0))
    assert np.std(shadowed.loss_db - clear.loss_db) == pytest.approx(8, abs=0.3)


def test_video_has_the_stated_rate_and_a_longer_run_only_extends_it():
    source = world_of(paper({"duration_s": 600})).source(0)
    gop_bytes = source.key_bytes.mean() + 14 * source.bytes.mean()
    assert gop_bytes * 8 == pytest.approx(384_000, rel=0.01)
    assert source.bytes.std() / source.bytes.mean() == pytest.approx(0.2, abs=0.01)
    short = world_of(paper()).source(0).bytes
    assert (short == source.bytes[: len(short)]).all()


def test_rates_are_drawn_from_their_range_and_give_the_authors_demands():
    bare = {"video.headroom": 0, "video.count_headers": False, "site.cameras": 1000}
    demands = world_of(
        paper(bare, {"video.rate_kbps": 100, "video.rate_max_kbps": 190})
    ).demand_bits
    assert 1000 <= demands.min() < 1010 and 1890 < demands.max() <= 1900


def test_phones_leave_the_cameras_channel_alone():
    alone, shared = (world_of(paper({"phones.count": n})).snr_db(1.5) for n in (0, 5))
    assert (alone == shared[:50]).all()
