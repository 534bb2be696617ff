"""Builds the network through ns-3's Python bindings: an eNB per cell, the EPC, UEs and a server."""

from pathlib import Path
from typing import Any

from csrap_sched.engines.ns3.loader import load
from csrap_sched.world.world import World

ENB_HEIGHT_M, UE_HEIGHT_M = 30, 1.5  # only to keep positions apart: the loss is given per link


def attributes(world: World, folder: Path) -> dict[str, object]:
    """Where we depart from ns-3's defaults, speed aside."""
    radio, channel = world.scenario.radio, world.scenario.channel
    return {
        "LteEnbNetDevice::UlBandwidth": radio.rbs,
        "LteEnbNetDevice::DlBandwidth": radio.rbs,
        "LteHelper::AnrEnabled": world.cells == 1,  # it aborts on a cell that a UE never measured
        "LteEnbPhy::TxPower": 46,  # a macro cell, TR 36.814
        "LteEnbPhy::NoiseFigure": channel.noise_figure_db + channel.interference_margin_db,
        "LteEnbRrc::SrsPeriodicity": world.srs_period_ms,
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
LEAN_ATTRIBUTES: dict[str, object] = {
    "LteUePhy::EnableRlfDetection": False,
    "LteSpectrumPhy::CtrlErrorModelEnabled": False,
}


def set_defaults(ns: Any, values: dict[str, object]) -> None:
    for name, value in values.items():
        text = str(value).lower() if isinstance(value, bool) else str(value)
        ns.Config.SetDefault(f"ns3::{name}", ns.StringValue(text))


class Network:
    def __init__(self, world: World, scheduler_type: str) -> None:
        ns = self._ns = load().ns3
        self.lte = ns.CreateObject[ns.LteHelper]()
        self._epc = ns.CreateObject[ns.PointToPointEpcHelper]()
        self.lte.SetEpcHelper(self._epc)
        self.lte.SetSchedulerType(scheduler_type)
        self.lte.SetPathlossModelType(ns.TypeId.LookupByName("ns3::MatrixPropagationLossModel"))
        self._internet = ns.InternetStackHelper()
        self._routing = ns.Ipv4StaticRoutingHelper()
        self.server, self.server_address = self._add_server()

        enb_nodes, ue_nodes = ns.NodeContainer(world.cells), ns.NodeContainer(world.ues)
        masts = [
            self._place(enb_nodes.Get(cell), x, y, ENB_HEIGHT_M)
            for cell, (x, y) in enumerate(world.masts.xy_m.tolist())
        ]
        self.enbs = self.lte.InstallEnbDevice(enb_nodes)
        uplink, downlink = (
            channel.GetPropagationLossModel()
            for channel in (
                self.lte.GetUplinkSpectrumChannel(),
                self.lte.GetDownlinkSpectrumChannel(),
            )
        )
        # A pair that is left out carries nothing, so only those that a filter stops may be.
        speed, cell_of = world.scenario.ns3, world.cell_of.tolist()
        for ue, (x, y) in enumerate(world.xy_m.tolist()):
            position = self._place(ue_nodes.Get(ue), x, y, UE_HEIGHT_M)
            for matrix, own_only in ((uplink, speed._sums_interference), (downlink, speed.lean)):
                for cell in [cell_of[ue]] if own_only else range(world.cells):
                    matrix.SetLoss(masts[cell], position, float(world.links_db[ue, cell]))

        self.ues = self.lte.InstallUeDevice(ue_nodes)
        self._internet.Install(ue_nodes)
        interfaces = self._epc.AssignUeIpv4Address(self.ues)
        gateway = self._epc.GetUeDefaultGatewayAddress()
        for ue in range(world.ues):
            self._routing.GetStaticRouting(interfaces.Get(ue).first).SetDefaultRoute(gateway, 1)
            self.lte.Attach(self.ues.Get(ue), self.enbs.Get(cell_of[ue]))

    def _add_server(self) -> tuple[Any, Any]:
        ns = self._ns
        nodes = ns.NodeContainer(1)
        self._internet.Install(nodes)
        link = ns.PointToPointHelper()
        link.SetDeviceAttribute("DataRate", ns.StringValue("100Gbps"))
        addresses = ns.Ipv4AddressHelper(ns.Ipv4Address("1.0.0.0"), ns.Ipv4Mask("255.0.0.0"))
        interfaces = addresses.Assign(link.Install(self._epc.GetPgwNode(), nodes.Get(0)))
        return nodes.Get(0), interfaces.GetAddress(1)

    def _place(self, node: Any, x: float, y: float, z: float) -> Any:
        mobility = self._ns.CreateObject[self._ns.ConstantPositionMobilityModel]()
        mobility.SetPosition(self._ns.Vector(x, y, z))
        node.AggregateObject(mobility)
        return mobility
