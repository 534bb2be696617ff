"""The channel of a network, against 3GPP's calibration, ns-3's formulas and geometry."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from calibration import calibration_drops
from helpers import in_ns3, paper, urban, world_of

from csrap_sched import InputError, load_scenario
from csrap_sched.support.seeds import stream
from csrap_sched.world.radio import tr38901
from csrap_sched.world.radio.antenna import sector_gain_db
from csrap_sched.world.radio.propagation import Ues, losses_db


@pytest.mark.parametrize("model", ["uma", "umi"])
def test_coupling_loss_and_sir_lie_among_the_companies(model, data):
    theirs = pd.read_csv(data / "lte/tr38901_calibration.csv").query("model == @model")
    for what, values in calibration_drops(model, 15).items():
        ours = np.percentile(values, theirs.percentile.to_numpy())
        assert (ours >= theirs[f"{what}_low_db"] - 0.5).all()
        assert (ours <= theirs[f"{what}_high_db"] + 0.5).all()


def test_the_path_loss_is_ns3s():
    cases = [
        (model, mast, ground, height, is_los)
        for model, mast in (("uma", 25), ("umi", 10))
        for ground in (12, 80, 400, 3000)
        for height in (1.5, 5)
        for is_los in (True, False)
    ]

    def theirs(ns):
        import cppyy

        cppyy.include("ns3/constant-position-mobility-model.h")
        cppyy.include("ns3/node-container.h")
        cppyy.include("ns3/three-gpp-propagation-loss-model.h")
        losses = []
        for model, mast, ground, height, is_los in cases:
            kind = ns.ThreeGppUmaPropagationLossModel
            kind = kind if model == "uma" else ns.ThreeGppUmiStreetCanyonPropagationLossModel
            loss = ns.CreateObject[kind]()
            loss.SetFrequency(2e9)
            loss.SetAttribute("ShadowingEnabled", ns.StringValue("false"))
            sight = f"ns3::{'Always' if is_los else 'Never'}LosChannelConditionModel"
            loss.SetAttribute("ChannelConditionModel", ns.StringValue(sight))
            nodes, ends = ns.NodeContainer(2), []
            for i, place in enumerate([(0, 0, mast), (ground, 0, height)]):
                ends.append(ns.CreateObject[ns.ConstantPositionMobilityModel]())
                ends[i].SetPosition(ns.Vector(*place))
                nodes.Get(i).AggregateObject(ends[i])
            losses.append(-loss.CalcRxPower(0, *ends))
        return losses

    ours = [tr38901.path_loss_db(m, 2, ground, mast, h, los) for m, mast, ground, h, los in cases]
    assert ours == pytest.approx(in_ns3(theirs), abs=0.01)


def test_the_column_is_the_sum_of_its_elements():
    below, off_axis = np.meshgrid(np.arange(-30.5, 80), [0, 32.5, 100, -170])
    phases = np.pi * np.arange(10) * (np.sin(np.radians(below)) - np.sin(np.radians(12)))[..., None]
    column_db = 10 * np.log10(np.abs(np.exp(1j * phases).sum(axis=2)) ** 2 / 10)
    element_db = 8 - np.minimum(12 * (off_axis / 65) ** 2 + 12 * (below / 65) ** 2, 30)
    assert sector_gain_db(off_axis, below, 12, 10) == pytest.approx(element_db + column_db)


def test_shadowing_is_alike_nearby_and_independent_between_sites():
    """Out of line of sight, table 7.5-6 has 6 dB, and 1/e at 50 m."""
    scenario = urban({"network.sites": 19, "network.sectors": 1})
    masts, far = world_of(scenario).masts, np.array([[0, 2e5], [50, 2e5]])
    losses = np.array(
        [
            losses_db(scenario, masts, Ues(far, 5, partial(stream, s, "shadowing")))
            for s in range(300)
        ]
    )
    shadowing = losses - losses.mean(axis=0)  # [seed, ue, site]
    assert shadowing.std() == pytest.approx(6, abs=0.2)
    assert (shadowing[:, 0] * shadowing[:, 1]).mean() / 36 == pytest.approx(np.exp(-1), abs=0.05)
    assert (shadowing[..., 1:] * shadowing[..., :-1]).mean() / 36 == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize(("name", "live", "others"), [("urban", 1, 18), ("city", 7, 12)])
def test_the_built_in_networks(name, live, others):
    world = world_of(load_scenario(name))
    assert (world.cells, len(world.layout.background)) == (3 * live, 3 * others)
    sites = world.masts.joined(world.layout.background).site_xy_m
    apart = np.linalg.norm(sites[:, None] - sites, axis=2)
    assert np.sort(apart, axis=1)[:, 1] == pytest.approx(np.full(19, 500))
    for points in (world.site.cameras.xy_m, world.site.targets.xy_m):
        nearest = np.linalg.norm(points[:, None] - sites, axis=2).argmin(axis=1)
        assert set(nearest) == set(range(live))
    assert world.site.covers.any(axis=0).all()
    # The mean squared distance from the centre of a hexagon of this width is 5/36 of its square.
    away = np.linalg.norm(world.site.targets.xy_m[:, None] - sites, axis=2).min(axis=1)
    assert np.square(away).mean() == pytest.approx(5 / 36 * 500**2, rel=0.15)


def test_the_background_leaves_the_live_links_alone():
    busy, alone = (world_of(urban({"network.background_load": load})) for load in (0.5, 0))
    assert (busy.links_db == alone.links_db).all()


def test_a_seed_of_paper_gives_the_released_site_and_channel():
    """The values are those of release 2560ee8."""
    world = world_of(paper({"phones.count": 1}), 3)
    values = [*world.xy_m[[7, 50], 0], *world.loss_db[[7, 50]], *world.snr_db(0.25)[[7, 50], 11]]
    assert values == pytest.approx(
        [-2.3393104972, 42.1780405156, 87.9249808223, 84.0154088795, 24.125, 32.25], abs=1e-9
    )


def test_the_margin_does_not_count_other_cells_twice():
    def margin(scenario):
        return scenario.channel.interference_margin_db

    network = paper({"network.sites": 7})
    assert (
        margin(paper()),
        margin(network),
        margin(load_scenario(paper(), {"network.sites": 1})),
    ) == (3, 0, 0)
    assert margin(load_scenario(load_scenario(network, {"channel.interference_margin_db": 3}))) == 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"network.sites": 3}, "1, 7 or 19"),
        ({"network.background_load": 0.5}, "needs network.sites"),
        ({"channel.indoor_share": 0.5}, "needs the model uma"),
        ({"channel.model": "uma", "channel.shadowing_db": 4}, "its own shadowing"),
        ({"channel.carrier_ghz": 3.5}, "is for 2 GHz"),
        ({"network.sites": 1, "site.cameras": 1200}, "share their strongest cell"),
    ],
)
def test_what_would_be_ignored_or_cannot_run_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        world_of(paper(changes)).check()
