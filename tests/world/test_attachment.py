"""Which cell a camera belongs to, with a background and with wrap-around."""

import numpy as np
import pytest
from commands import csrap
from helpers import urban, world_of

from csrap_sched import InputError, compare, load_scenario, simulate
from csrap_sched.world.radio.masts import lines_to


def test_macro_3_has_the_losses_of_best_server_attachment_and_the_sites_of_urban():
    """The yardstick is `urban` with all 19 sites live."""
    ours, best = [], []
    for seed in range(1, 21):
        macro, plain = (world_of(load_scenario(name), seed) for name in ("macro-3", "urban"))
        every = urban({"network.sites": 19, "site.cameras": 300, "network.wrap_around": True})
        assert macro.cameras_on_weaker_cell == 0 < plain.cameras_on_weaker_cell
        assert (macro.xy_m == plain.xy_m).all() and macro.site.covers.any(axis=0).all()
        ours += macro.loss_db.tolist()
        best += world_of(every, seed).loss_db.tolist()
    assert np.percentile(ours, [5, 50, 95]) == pytest.approx(
        np.percentile(best, [5, 50, 95]), abs=1.5
    )


def test_cameras_beside_a_background_mast_are_counted_and_each_remedy_works(tmp_path):
    (tmp_path / "m.csv").write_text("x_m,y_m\n0,0\n400,0\n")
    (tmp_path / "c.csv").write_text("x_m,y_m\n-100,0\n205,0\n240,0\n245,20\n")
    site = {"network.sites": tmp_path / "m.csv", "site.cameras": tmp_path / "c.csv"}
    site |= {"site.window_m": 500, "network.sectors": 1, "engine": "snapshot"}
    flat = {"channel.model": "tr36814", "channel.shadowing_db": 0}  # 37.6 lg(205 / 195) is 0.8 dB
    results = compare(urban(site, flat), "mramc", 2)
    assert results.runs["cameras_on_weaker_cell"].tolist() == [2, 2]
    assert "up to 2 cameras have a background cell" in repr(results)
    for remedy in (flat | {"site.window_m": 900}, {"network.live_is_strongest": True}):
        text = repr(compare(urban(site, remedy), "mramc", 2))
        assert "have a background cell" not in text
        assert ("gets a lucky channel" in text) == ("network.live_is_strongest" in remedy)
    assert "background cell" in csrap("site", "urban", "--json").stderr


@pytest.mark.parametrize("sites", [7, 19])
def test_with_wrap_around_every_site_has_the_neighbours_of_the_centre(sites):
    scenario = urban({"network.sites": sites, "network.wrap_around": True})
    world = world_of(scenario)
    around = lines_to(scenario, world.masts, world.masts.site_xy_m + np.array([31, 17])).round(6)
    assert world.layout.background is None
    assert all(sorted(own.tolist()) == sorted(around[0].tolist()) for own in around)


def test_what_cannot_be_wrapped_is_refused(tmp_path):
    with pytest.raises(InputError, match="7 or 19"):
        urban({"network.wrap_around": True})
    (tmp_path / "c.csv").write_text("x_m,y_m\n0,100\n900,0\n")
    with pytest.raises(InputError, match=r"c\.csv: 1 of its cameras lie outside the grid"):
        world_of(load_scenario("macro-21", {"site.cameras": tmp_path / "c.csv"}))


def test_a_scheduler_is_told_fixed_errors_and_the_channel_has_none():
    told = []

    def listening(frame):
        told.append(frame.loss_db)
        return []

    scenario = load_scenario("macro-21", {"engine": "snapshot"})
    run = simulate(scenario, listening, in_process=True)
    exact = simulate(load_scenario(scenario, {"network.loss_error_db": 0}))
    errors_db = run.frame(0).loss_db - run.links["loss_db"].to_numpy().reshape(630, 21)
    assert (errors_db.mean(), errors_db.std()) == pytest.approx((0, 2), abs=0.05)
    assert run.links["loss_db"].tolist() == pytest.approx(exact.links["loss_db"].tolist())
    assert (run.frame(0).cell_of == exact.cameras["cell"]).all()
    assert (told[0] == run.frame(0).loss_db).all()
