"""What the network of a run is built from: ns-3's attributes, the places and the losses."""

from pathlib import Path
from typing import Any

import numpy as np

from csrap_sched.engines.ns3 import layout
from csrap_sched.world.world import World


def _attributes(world: World, folder: Path) -> dict[str, object]:
    """Where we depart from ns-3's defaults, speed aside."""
    radio, channel = world.scenario.radio, world.scenario.channel
    return {
        "LteEnbNetDevice::UlBandwidth": radio.rbs,
        "LteEnbNetDevice::DlBandwidth": radio.rbs,
        "LteHelper::AnrEnabled": world.cells == 1,  # it aborts on a cell that a UE never measured
        "LteEnbPhy::TxPower": 46,  # a macro cell, TR 36.814
        "LteEnbPhy::NoiseFigure": channel.noise_figure_db + channel.interference_margin_db,
        "LteEnbRrc::SrsPeriodicity": world.lena_srs_period_ms,
        "LteUePhy::TxPower": radio.tx_power_dbm,
        "LteUePhy::EnableUplinkPowerControl": radio.power_control,
        "LteUePowerControl::ClosedLoop": False,
        "LteUePowerControl::Pcmax": radio.tx_power_dbm,
        "LteUePowerControl::PoNominalPusch": radio.p0_dbm,
        "LteUePowerControl::Alpha": radio.path_loss_compensation,
        # The deadline bounds the queue. LENA's own discard timer reports drops that it never makes.
        "LteRlcUm::MaxTxBufferSize": 2**31,
        "LteRlcUm::EnablePdcpDiscarding": False,
        "LteRlcUm::ReorderingTimer": "35ms",  # HARQ is over after 21 ms
        "MacStatsCalculator::UlOutputFilename": folder / "UlMacStats.txt",
        "PhyRxStatsCalculator::UlRxOutputFilename": folder / "UlRxPhyStats.txt",
    }


# With the UEs off the downlink channel, a link failure would put one back on it, and it would
# then get each DCI twice.
_LEAN_ATTRIBUTES: dict[str, object] = {
    "LteUePhy::EnableRlfDetection": False,
    "LteSpectrumPhy::CtrlErrorModelEnabled": False,
}


def configure(ns: Any, world: World, folder: Path) -> None:
    ns.RngSeedManager.SetRun(world.seed)
    ns.RngSeedManager.ResetNextStreamIndex()
    lean = _LEAN_ATTRIBUTES if world.scenario.ns3.lean else {}
    for name, value in (_attributes(world, folder) | lean).items():
        text = str(value).lower() if isinstance(value, bool) else str(value)
        ns.Config.SetDefault(f"ns3::{name}", ns.StringValue(text))


def network_plan(world: World) -> layout.Record:
    speed = world.scenario.ns3
    return layout.Record(
        "NetworkPlan",
        cells=world.cells,
        ues=world.ues,
        mast_xy=np.ascontiguousarray(world.masts.xy_m, float),
        ue_xy=np.ascontiguousarray(world.xy_m, float),
        loss_db=np.ascontiguousarray(world.links_db, float),
        cell_of=np.ascontiguousarray(world.cell_of, np.int32),
        uplink_own_cell_only=speed._sums_interference,
        downlink_own_cell_only=speed.lean,
    )
