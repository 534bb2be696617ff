"""LENA's own round-robin test, with the round robin written in Python."""

import os
from bisect import bisect_right

import numpy as np
import pytest
from helpers import in_ns3

from csrap_sched import Grant, InputError, Plan, SchedulerError, install_bridge, load_scenario

# Uplink bytes per second per UE for 1, 3, 6 and 12 UEs, from lte-test-rr-ff-mac-scheduler.cc.
REFERENCE = {
    0: (2_292_000, 749_000, 373_000, 184_670),
    4800: (807_000, 253_000, 125_000, 62_000),
    6000: (621_000, 201_000, 97_000, 48_667),
    20000: (137_000, 41_000, 22_000, 12_000),
}
CQI_DB = [
    -2.18,
    -0.2,
    2.22,
    4.55,
    6.67,
    8.45,
    9.95,
    11.83,
    13.78,
    14.94,
    16.96,
    18.87,
    20.84,
    22.71,
    24.04,
]
LENA_TEST = {
    "LteSpectrumPhy::CtrlErrorModelEnabled": "false",
    "LteSpectrumPhy::DataErrorModelEnabled": "false",
    "LteUePhy::EnableUplinkPowerControl": "false",
    "LteUePhy::TxPower": "23",
    "LteHelper::PathlossModel": "ns3::FriisSpectrumPropagationLossModel",
}


class StockRules:
    def __init__(self):
        self.turn = 0

    def __call__(self, frame):
        waiting = [ue for ue in range(frame.cameras) if frame.buffer_bytes[ue]]
        length = max(3, frame.rbs // max(len(waiting), 1))
        grants = []
        for slot in range(frame.slots):
            for start in range(0, length * min(len(waiting), frame.rbs // length), length):
                ue = waiting[self.turn % len(waiting)]
                self.turn += 1
                if cqi := bisect_right(CQI_DB, frame.sinr_db[ue, start : start + length].min()):
                    grants.append(Grant(ue, slot, start, length, 2 * (cqi - 1)))
        return Plan(grants)


def include_helpers():
    import cppyy

    for header in "constant-position-mobility-model", "lte-helper", "radio-bearer-stats-calculator":
        cppyy.include(f"ns3/{header}.h")


def build(ns, scheduler, ues, distance, defaults=LENA_TEST, changes=None):
    include_helpers()
    for name, value in defaults.items():
        ns.Config.SetDefault(f"ns3::{name}", ns.StringValue(value))
    lte = ns.CreateObject[ns.LteHelper]()
    bridge = None
    if scheduler:
        scenario = load_scenario("paper", {"radio.max_mcs": 28} | (changes or {}))
        bridge = install_bridge(lte, scheduler, scenario=scenario)
    else:
        lte.SetSchedulerType("ns3::RrFfMacScheduler")
    groups = ns.NodeContainer(1), ns.NodeContainer(ues)
    for nodes, x in zip(groups, (0, distance), strict=True):
        for i in range(nodes.GetN()):
            mobility = ns.CreateObject[ns.ConstantPositionMobilityModel]()
            mobility.SetPosition(ns.Vector(x, 0, 0))
            nodes.Get(i).AggregateObject(mobility)
    enbs, devices = lte.InstallEnbDevice(groups[0]), lte.InstallUeDevice(groups[1])
    lte.Attach(devices, enbs.Get(0))
    lte.ActivateDataRadioBearer(devices, ns.EpsBearer(ns.EpsBearer.GBR_CONV_VOICE))
    return lte, bridge


def run_for(ns, seconds):
    ns.Simulator.Stop(ns.Seconds(seconds))
    ns.Simulator.Run()


def bytes_per_s(ns, scheduler, ues, distance):
    lte, _ = build(ns, scheduler, ues, distance)
    lte.EnableRlcTraces()
    stats = lte.GetRlcStats()
    stats.SetAttribute("StartTime", ns.StringValue("0.3s"))
    stats.SetAttribute("EpochDuration", ns.StringValue("0.3s"))
    run_for(ns, 0.5999)
    rates = [stats.GetUlRxData(imsi, 3) / 0.3 for imsi in range(1, ues + 1)]
    ns.Simulator.Destroy()
    return rates


def test_python_reproduces_lenas_throughputs_and_the_stock_scheduler(tmp_path):
    def measure(ns):
        os.chdir(tmp_path)  # LENA writes its RLC statistics here
        return {
            (distance, ues): [bytes_per_s(ns, s, ues, distance) for s in (StockRules, None)]
            for distance in REFERENCE
            for ues in (1, 3, 6, 12)
        }

    measured = in_ns3(measure)
    for distance, row in REFERENCE.items():
        for ues, reference in zip((1, 3, 6, 12), row, strict=True):
            ours, stock = measured[distance, ues]
            assert ours == pytest.approx([0.95 * reference] * ues, rel=0.1), (distance, ues)
            assert ours == pytest.approx(stock, rel=0.03), (distance, ues)


def test_the_bridge_reads_the_power_control_of_a_users_network():
    def every_length(frame):
        return [Grant(0, 0, 0, frame.index % 25 + 1, 5)]

    def measure(ns):
        _, bridge = build(ns, every_length, 1, 3000, {"LteUePowerControl::PsrsOffset": "4"})
        run_for(ns, 0.6)
        return bridge.blocks.query("frame >= 20")

    blocks = in_ns3(measure)
    assert blocks.length.nunique() == 25
    assert (blocks.predicted_sinr_db - blocks.sinr_db).abs().max() < 0.5


@pytest.mark.parametrize(
    ("defaults", "message"),
    [
        ({"LteHelper::UseIdealRrc": "false"}, "needs UseIdealRrc"),
        ({"LteHelper::UseCa": "true", "LteHelper::NumberOfComponentCarriers": "2"}, "one carrier"),
    ],
)
def test_a_network_that_the_bridge_cannot_serve_is_refused(defaults, message):
    def measure(ns):
        build(ns, "mramc", 1, 100, defaults)
        run_for(ns, 0.05)

    with pytest.raises(InputError, match=message):
        in_ns3(measure)


def test_errors_reach_the_users_script():
    def measure(ns):
        lte, _ = build(ns, lambda frame: 1 / 0, 1, 100)
        with pytest.raises(InputError, match="before InstallEnbDevice"):
            install_bridge(lte)
        with pytest.raises(SchedulerError) as error:
            run_for(ns, 0.1)
        return str(error.value)

    assert "ZeroDivisionError" in in_ns3(measure)


def test_a_script_that_is_run_again_after_an_error_is_told_what_helps():
    def measure(ns):
        build(ns, lambda frame: 1 / 0, 1, 100)
        with pytest.raises(SchedulerError):
            run_for(ns, 0.1)
        with pytest.raises(InputError, match=r"earlier simulation.*Simulator\.Destroy"):
            build(ns, "mramc", 1, 100)
        ns.Simulator.Destroy()
        _, bridge = build(ns, "mramc", 1, 100)
        run_for(ns, 0.3)
        return len(bridge.blocks)

    assert in_ns3(measure) > 10


def test_the_bridge_runs_lenas_two_cell_test_in_a_users_network():
    """At 50 m from their own eNBs and 200 m from the other, LENA expects an SINR of 15.976."""

    def measure(ns):
        frames = []

        def both(frame):
            frames.append(frame)
            attached = [ue for ue in (0, 1) if frame.buffer_bytes[ue] and frame.index < 80]
            return [Grant(ue, slot, 0, 25, 0) for ue in attached for slot in range(10)]

        include_helpers()
        defaults = LENA_TEST | {"LteUePhy::TxPower": "10", "LteHelper::AnrEnabled": "false"}
        for name, value in defaults.items():
            ns.Config.SetDefault(f"ns3::{name}", ns.StringValue(value))
        lte = ns.CreateObject[ns.LteHelper]()
        bridge, nodes = install_bridge(lte, both), ns.NodeContainer(4)
        for i, place in enumerate([(200, 50), (0, 0), (0, 50), (200, 0)]):
            mobility = ns.CreateObject[ns.ConstantPositionMobilityModel]()
            mobility.SetPosition(ns.Vector(*place, 0))
            nodes.Get(i).AggregateObject(mobility)
        enbs = [lte.InstallEnbDevice(ns.NodeContainer(nodes.Get(i))) for i in (1, 0)]
        for enb, node in zip(enbs, (2, 3), strict=True):
            ue = lte.InstallUeDevice(ns.NodeContainer(nodes.Get(node)))
            lte.Attach(ue, enb.Get(0))
            lte.ActivateDataRadioBearer(ue, ns.EpsBearer(ns.EpsBearer.GBR_CONV_VOICE))
        run_for(ns, 0.79)
        last = frames[-1]
        run_for(ns, 1)
        assert frames[-1].interference_db.max() < 0.5  # it hears that all has gone quiet
        return bridge.blocks.query("frame >= 70"), last.cell_of, last.sinr_db, last.loss_db

    blocks, cell_of, told_db, loss_db = in_ns3(measure)
    expected_db = 10 * np.log10(15.976339)
    assert cell_of.tolist() == [0, 1] and (blocks.cell == blocks.camera).all() and len(blocks) > 150
    assert (blocks.sinr_db - expected_db).abs().max() < 0.15
    assert np.abs(told_db - expected_db).max() < 0.25 and (blocks.power_dbm.round(3) == 10).all()
    friis_db = 20 * np.log10(4 * np.pi * np.array([[50, 200], [200, 50]]) * 2.12e9 / 3e8)
    assert loss_db == pytest.approx(friis_db, abs=0.05)


def test_your_own_network_gets_the_receiver_with_one_antenna_and_no_more():
    def measure(ns):
        found, errors = [], LENA_TEST | {"LteSpectrumPhy::DataErrorModelEnabled": "true"}

        def top_of_16qam(frame):
            return [Grant(0, slot, 0, 25, 20) for slot in range(10)]

        for changes in (
            {},
            {"receiver.antennas": 1},
            {"receiver.antennas": 1, "receiver.loss_db": 2},
        ):
            _, bridge = build(ns, top_of_16qam, 1, 6100, errors, changes)
            run_for(ns, 0.3)
            ns.Simulator.Destroy()
            first = bridge.blocks.query("frame >= 15 and attempt == 0")
            found.append(
                (
                    first.sinr_db.mean(),
                    first.predicted_sinr_db.mean(),
                    (first.outcome == "ok").mean(),
                )
            )
        with pytest.raises(InputError, match="no antennas to combine"):
            build(ns, top_of_16qam, 1, 6100, errors, {"receiver.antennas": 2})
        with pytest.raises(InputError, match="need the channel's mean"):
            build(ns, top_of_16qam, 1, 6100, errors, {"radio.adaptation": "per-subframe"})
        return found

    lenas, ours, lossy = in_ns3(measure)
    assert 11 < lenas[0] < 12  # between what 16QAM needs for this block, and what 64QAM does
    assert ours == pytest.approx((*lenas[:2], 1), abs=0.13) and lenas[2] < 0.1
    assert lossy == pytest.approx((ours[0] - 2, ours[1] - 2, 0), abs=0.01)
