"""MRAMC in an ns-3 network of your own. With no EPC, LENA keeps every UE's queue full."""

from ns import ns

from csrap_sched import install_bridge

lte = ns.CreateObject[ns.LteHelper]()
# Four cameras and three targets. Camera 1 alone sees as much as cameras 0 and 2.
covers = [[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1]]
bridge = install_bridge(lte, "mramc", covers=covers)

enb_nodes, ue_nodes = ns.NodeContainer(1), ns.NodeContainer(4)
mobility = ns.MobilityHelper()
mobility.Install(enb_nodes)
mobility.Install(ue_nodes)
for ue in range(4):
    position = ns.Vector(1000 * (ue + 1), 0, 0)
    ue_nodes.Get(ue).GetObject[ns.MobilityModel]().SetPosition(position)

enbs = lte.InstallEnbDevice(enb_nodes)
ues = lte.InstallUeDevice(ue_nodes)
lte.Attach(ues, enbs.Get(0))
lte.ActivateDataRadioBearer(ues, ns.EpsBearer(ns.EpsBearer.GBR_CONV_VIDEO))

ns.Simulator.Stop(ns.Seconds(1))
ns.Simulator.Run()
ns.Simulator.Destroy()

blocks = bridge.blocks[bridge.blocks["frame"] >= 20]  # once every UE is attached and sounded
print(blocks.groupby("camera")[["length", "mcs", "predicted_sinr_db", "sinr_db"]].mean().round(1))
