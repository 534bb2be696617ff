"""Several cells in the full stack, against LENA's own values and plain recomputation."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import STATIC, paper, small, urban, world_of
from random_grants import random_grants

from csrap_sched import Grant, GrantError, Plan, load_scenario, simulate, solve
from csrap_sched.results.export import as_lena
from csrap_sched.schedulers import BUILT_IN, STOCK, RoundRobin, mramc
from csrap_sched.world.radio.background import scatter_ues

QUIET = {"channel.fading": "none", "network.background_load": 0}
SATURATED = {"video.rate_kbps": 4000, "video.gop": 1}
FREE_SPACE = STATIC | {"channel.model": "free-space", "channel.antenna_gain_db": 0, "radio.rbs": 25}
NOISE_DBM = -174 + 10 * np.log10(180e3) + 5


def places(folder, name, points):
    pd.DataFrame(points, columns=["x_m", "y_m"]).to_csv(folder / name, index=False)
    return folder / name


def whole_band(frame):
    cameras = range(frame.cameras)
    return [Grant(camera, slot, 0, frame.rbs, 0) for camera in cameras for slot in range(10)]


def test_lenas_two_cell_sinrs(data, tmp_path):
    cell = FREE_SPACE | {"channel.carrier_ghz": 1.93, "radio.tx_power_dbm": 10, "duration_s": 0.05}
    for near, far, expected in pd.read_csv(data / "lte/lena_interference.csv").to_numpy():
        far += 0.001  # where the two are equal, each UE must still have a strongest cell
        site = {
            "network.sites": places(tmp_path, "masts.csv", [(0, 0), (far, near)]),
            "site.cameras": places(tmp_path, "ues.csv", [(0, near), (far, 0)]),
        }
        blocks = simulate(small(cell, site, SATURATED, {"network.sectors": 1}), whole_band).blocks
        assert blocks.groupby("camera").cell.agg(set).tolist() == [{0}, {1}] and len(blocks) == 100
        assert blocks.sinr_db.tolist() == pytest.approx([10 * np.log10(expected)] * 100, abs=0.15)


def test_lenas_power_control_values(tmp_path):
    """From its test of the open loop."""
    expected = {100: 2.954, 200: 8.975, 400: 14.995, 800: 21.016, 1200: 23}
    changes = {"channel.carrier_ghz": 2.12, "radio.tx_power_dbm": 23, "radio.power_control": True}
    changes |= {"radio.p0_dbm": -90, "radio.path_loss_compensation": 1, "duration_s": 0.1}
    changes |= {"network.sites": places(tmp_path, "masts.csv", [(0, 0), (-9000, 0)])}
    changes |= {"site.cameras": places(tmp_path, "ues.csv", [(x, 0) for x in expected])}
    scenario = small(FREE_SPACE, SATURATED, changes, {"network.sectors": 1})
    blocks = simulate(scenario, lambda f: [Grant(c, c, 0, 25, 0) for c in range(5)]).blocks
    wanted = np.array(list(expected.values()))[blocks.camera]
    assert len(blocks) == 50 and blocks.power_dbm.tolist() == pytest.approx(wanted, abs=0.01)


def recomputed(run):
    """Each block's worst SINR, and the interference over noise by [subframe, cell, rb]."""
    blocks, loss = run.blocks, run.links.pivot(index="camera", columns="cell", values="loss_db")
    heard = np.zeros((10 * len(run.frames), run.summary["cells"], 50))
    signals = []
    for b in blocks.itertuples():
        arriving = 10 ** ((b.power_dbm - loss.loc[b.camera].to_numpy() - NOISE_DBM) / 10) / b.length
        signals.append(arriving[b.cell])
        arriving[b.cell] = 0
        heard[10 * b.frame + b.slot, :, b.start : b.start + b.length] += arriving[:, None]
    worst = [
        heard[10 * b.frame + b.slot, b.cell, b.start : b.start + b.length].max()
        for b in blocks.itertuples()
    ]
    return 10 * np.log10(np.array(signals) / (1 + np.array(worst))), heard


@pytest.mark.parametrize(
    ("sites", "scheduler"), [(1, "proportional-fair"), (1, "lena-rr"), (7, "round-robin")]
)
def test_every_block_has_the_sinr_that_the_tables_give(sites, scheduler):
    size = {"network.sites": sites, "site.cameras": 20 * sites, "phones.count": 2}
    run = simulate(urban(QUIET, size, {"duration_s": 0.1}), scheduler)
    sinr_db, heard = recomputed(run)
    assert run.blocks.cell.nunique() == 3 * sites and heard.max() > 10
    assert run.blocks.sinr_db.tolist() == pytest.approx(sinr_db, abs=0.13)
    rise_db = 10 * np.log10(1 + heard[:, :, 2:48].mean(axis=(0, 2)))
    assert run.cells.interference_rise_db.tolist() == pytest.approx(rise_db, abs=0.01)
    strongest = run.links.loc[run.links.groupby("camera").loss_db.idxmin(), "cell"].to_numpy()
    assert (run.blocks.cell == strongest[run.blocks.camera]).all()


def test_in_every_cell_the_phy_sends_exactly_the_grants_table(tmp_path):
    header, inner = str(Path(__file__).with_name("air_probe.h")), RoundRobin()

    def watched(frame):
        if frame.index == -5:
            import cppyy

            cppyy.include(header)
            cppyy.gbl.probe.Start(str(tmp_path))
        return inner(frame)

    size = {"network.sites": 7, "site.cameras": 100, "duration_s": 0.1, "ns3.lena_stats": True}
    run = simulate(urban(size), watched)
    zero, grants = run.summary["ns3_zero_ms"], run.grants
    air, dcis = (pd.read_csv(tmp_path / name, header=None) for name in ("air.csv", "dcis.csv"))
    air, dcis = (rows[rows[0].between(zero, zero + 99)].to_numpy().tolist() for rows in (air, dcis))
    assert grants.cell.nunique() == 21 and (grants.attempt > 0).any()
    assert sorted(dcis) == sorted(
        [zero + 10 * g.frame + g.slot, g.rnti, g.mcs, g.block_bytes, g.attempt == 0]
        for g in grants.itertuples()
    )
    assert sorted(air) == sorted(
        [zero + 10 * b.frame + b.slot, b.camera, rb]
        for b in run.blocks.itertuples()
        for rb in range(b.start, b.start + b.length)
    )
    assert run.summary["load"] == pytest.approx(grants.length.sum() / (100 * 46 * 21))
    for name, ours in as_lena(run).items():
        lenas = set((run.folder / name).read_bytes().splitlines())
        assert set(ours.splitlines()[1:]) <= lenas and ours.count(b"\n") > 1000


def test_the_sum_gives_the_outcomes_of_lenas_full_channel():
    scenario = {"network.sites": 7, "site.cameras": 42, "video.rate_kbps": 1500}
    summed, full = (
        simulate(urban(scenario, {"ns3.summed_interference": on}), "round-robin")
        for on in (True, False)
    )
    assert (summed.blocks.outcome == "retried").sum() > 50
    pd.testing.assert_frame_equal(summed.blocks, full.blocks, check_exact=True)
    assert summed.video_frames.equals(full.video_frames)


def test_links_to_other_sites_fade_as_python_says():
    """In each site on its own, so that the sum holds a different fade for each."""
    changes = {"network.sites": 7, "network.background_load": 0, "channel.doppler_hz": 20}
    scenario = urban(changes, {"duration_s": 0.05})
    run, world = simulate(scenario, "round-robin"), world_of(scenario)
    for (frame, slot), blocks in run.blocks.groupby(["frame", "slot"]):
        fades = [world.fading.gain_db(frame / 100 + slot / 1000, site) for site in range(7)]
        gain_db = np.array(fades).repeat(3, axis=0) - world.links_db.T[:, :, None]  # [cell, ue, rb]
        sent = np.zeros(gain_db.shape[1:])
        for b in blocks.itertuples():
            sent[b.camera, b.start : b.start + b.length] = 10 ** (b.power_dbm / 10) / b.length
        arriving = sent * 10 ** ((gain_db - NOISE_DBM) / 10)
        for b in blocks.itertuples():
            own, rbs = arriving[b.cell, b.camera], slice(b.start, b.start + b.length)
            sinr = (own / (1 + arriving[b.cell].sum(axis=0) - own))[rbs].min()
            assert b.sinr_db == pytest.approx(10 * np.log10(sinr), abs=0.13)
    assert len(run.blocks) > 100 and abs(np.corrcoef(np.reshape(fades, (7, -1)))[0, 1]) < 0.3


def test_background_cells_interfere_as_live_ones_with_random_grants(tmp_path):
    turn = np.radians(60 * np.arange(6))
    ring = places(tmp_path, "masts.csv", [(0, 0), *(500 * np.c_[np.sin(turn), np.cos(turn)])])
    plain = {"channel.model": "tr36814", "channel.shadowing_db": 0, "network.sites": ring}
    plain |= {"channel.doppler_hz": 100}  # so that a short run sees many fades
    plain |= {"warmup_s": 0.05, "video.deadline_ms": 20}
    around = urban(plain, {"site.window_m": 100, "site.cameras": 1, "duration_s": 0.2})
    layout = world_of(around).layout
    # The live cameras stand where the background's UEs do. One drop differs from the next by 1 dB.
    ues = places(tmp_path, "ues.csv", scatter_ues(layout.live.joined(layout.background), 1))
    live = urban(plain, {"network.background_load": 0, "site.cameras": ues, "duration_s": 0.2})
    first, second = (
        simulate(each, random_grants, params={"load": 0.5, "idle_cells": 3}).cells[:3]
        for each in (around, live)
    )
    ours, theirs = (10 ** (cells.interference_rise_db / 10) - 1 for cells in (first, second))
    assert theirs.min() > 1 and np.abs(10 * np.log10(ours / theirs)).max() < 1


def test_the_background_changes_all_the_time_and_is_the_same_for_all_schedulers():
    def one_rb(frame, start):
        return Plan([Grant(0, slot, start, 1, 8) for slot in range(10)], [0])

    changes = {"network.sectors": 1, "site.cameras": 1, "channel.fading": "none", "duration_s": 1}
    a, b = (simulate(urban(changes, SATURATED), one_rb, params={"start": s}) for s in (5, 30))
    assert a.interference.equals(b.interference)
    assert (a.blocks.sinr_db.diff() != 0).mean() > 0.8
    assert a.blocks.sinr_db.std() > 1 and (a.blocks.sinr_db != b.blocks.sinr_db).mean() > 0.8
    snapshot = simulate(urban(changes, {"engine": "snapshot"})).summary["interference_rise_db"]
    assert a.summary["interference_rise_db"] == pytest.approx(snapshot, abs=0.3)
    assert not a.interference[["rb0", "rb1", "rb48", "rb49"]].to_numpy().any()  # kept for PUCCH


def test_the_scheduler_is_told_a_pure_snr_and_the_measured_interference():
    inner = RoundRobin()

    def tells(frame):
        assert (frame.sinr_db == frame.snr_db - frame.interference_db[frame.cell_of]).all()
        notes = {"snr": frame.snr_db[:, 9], "loss": frame.loss_db, "heard": frame.interference_db}
        plan = inner(frame)
        return Plan(plan.grants, plan.selected, notes if frame.index == 49 else {})

    run = simulate(urban(QUIET, SATURATED, {"duration_s": 0.5}), tells)
    snr, loss, told = (
        np.array(json.loads(run.notes[name][0])) for name in ("snr", "loss", "heard")
    )
    sounded_dbm = np.minimum(-80 + 0.8 * loss.min(axis=1), 23 - 10 * np.log10(50))
    assert snr == pytest.approx(sounded_dbm - loss.min(axis=1) - NOISE_DBM, abs=0.13)
    assert loss.ravel().tolist() == run.links.loss_db.tolist()
    heard = recomputed(run)[1][: 490 - 6]  # up to the trigger
    lately = np.average(heard, axis=0, weights=np.exp(np.arange(len(heard)) / 100))
    assert told == pytest.approx(10 * np.log10(1 + lately), abs=0.3) and told.max() > 3
    frame = run.frame(49)
    assert (frame.interference_db == told).all() and (frame.snr_db[:, 9] == snr).all()


def test_a_plan_sets_the_power_after_the_control_delay():
    def quieter(frame):
        offsets = {5: {0: -7.5}, 10: {1: 60}}.get(frame.index)
        grants = [Grant(camera, camera, 2, 4) for camera in range(3)]
        return Plan(grants, notes={"told": frame.power_offsets_db[0]}, power_offsets_db=offsets)

    changes = {"network.sectors": 1, "site.cameras": 3, "video.control_delay_ms": 30}
    run = simulate(urban(QUIET, SATURATED, changes), quieter)
    power = run.blocks.query("attempt == 0").pivot(
        index="frame", columns="camera", values="power_dbm"
    )
    nominal = -80 + 0.8 * run.cameras.loss_db.to_numpy() + 10 * np.log10(4)
    # Frame 5 is decided 6 ms before it goes on air, so 30 ms later falls within frame 7.
    expected = nominal + np.c_[-7.5 * (power.index >= 8), 60 * (power.index >= 13), 0 * power.index]
    assert power.to_numpy() == pytest.approx(np.minimum(expected, 23), abs=0.01)
    assert run.notes.told.tolist() == [0] * 8 + [-7.5] * 22
    assert (run.blocks.predicted_sinr_db - run.blocks.sinr_db).abs().max() < 0.2
    assert run.frame(20).power_offsets_db.tolist() == [-7.5, 60, 0]


@pytest.mark.parametrize(
    ("offsets", "base", "message"),
    [
        ([1, 2], "urban", "each of the 90 cameras"),
        ({90: 1}, "urban", "each of the 90 cameras"),
        (3, "urban", "each of the 90 cameras"),
        ({5: float("nan")}, "urban", "camera 5 is not a number"),
        ({0: 61}, "urban", "from -60 to 60"),
        ({0: 3}, "paper", "needs radio.power_control"),
    ],
)
def test_wrong_powers_are_refused(offsets, base, message):
    scenario = load_scenario(base, {"engine": "snapshot"})
    with pytest.raises(GrantError, match=message):
        simulate(scenario, lambda frame: Plan([], power_offsets_db=offsets), in_process=True)


def test_runs_may_overlap_between_cells_but_not_within_one():
    frame = simulate(urban({"engine": "snapshot"}), in_process=True).frame(0)
    (a, b, *_), (c, *_) = (np.flatnonzero(frame.cell_of == cell) for cell in (1, 2))
    assert solve(frame, lambda frame: [Grant(a, 0, 2, 5), Grant(c, 0, 2, 5)]).rbs == 10
    with pytest.raises(GrantError, match=r"overlaps .* in cell 1"):
        solve(frame, lambda frame: [Grant(a, 0, 2, 5), Grant(b, 0, 6, 5)])


@pytest.mark.parametrize("name", [*BUILT_IN, *STOCK])
def test_every_scheduler_serves_every_cell(name):
    run = simulate(urban({"phones.count": 1, "video.rate_kbps": 128}), name)
    cameras = run.blocks[run.blocks.camera < 30]
    assert set(cameras[cameras.outcome == "ok"].cell) == {0, 1, 2}
    assert run.summary["delivered_coverage"] > 0 and run.summary["ues_attached"] == 31


def test_the_outer_loop_holds_its_target_on_urban():
    summary = simulate(load_scenario("urban", {"duration_s": 1.5}), "steady").summary
    assert 0.05 < summary["first_tx_bler"] <= 0.13 and 0 < summary["top_mcs_share"] < 1


def test_a_stored_frame_gives_the_same_grants_again():
    run = simulate(urban(), lambda frame: Plan(grants := mramc(frame), notes={"all": grants}))
    assert list(map(list, solve(run.frame(20)).grants)) == json.loads(run.notes["all"][20])


def test_one_cell_has_the_new_metrics_too():
    run = simulate(paper(STATIC, {"duration_s": 0.3}))
    first = run.blocks[run.blocks.attempt == 0]
    assert run.summary["cells"] == 1 and run.summary["interference_rise_db"] == pytest.approx(3)
    assert run.summary["load"] == pytest.approx(run.summary["rbs_per_frame"] / 500)
    assert run.summary["top_mcs_share"] == (first.mcs == 20).mean()


def test_ns3s_own_scheduler_adapts_to_the_interference():
    summary = simulate(urban({"network.background_load": 1}, SATURATED), "lena-rr").summary
    assert summary["interference_rise_db"] > 8 and summary["first_tx_bler"] < 0.15
