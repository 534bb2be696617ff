// What can be read from the devices of a network that we did not build.
#pragma once

#include "private_access.h"
#include "uplink.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/node-list.h"
#include "ns3/node.h"

namespace csrap
{
// eNBs by their cell ids, and UEs by their nodes.
template <class Device>
NetDeviceContainer
Devices()
{
    std::multimap<int, Ptr<NetDevice>> inOrder;
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (uint32_t i = 0; i < (*node)->GetNDevices(); ++i)
        {
            if (auto device = (*node)->GetDevice(i); DynamicCast<Device>(device))
            {
                auto enb = DynamicCast<LteEnbNetDevice>(device);
                inOrder.emplace(enb ? enb->GetCellId() : 0, device);
            }
        }
    }
    NetDeviceContainer found;
    for (auto [cellId, device] : inOrder)
    {
        found.Add(device);
    }
    return found;
}

inline Survey
SurveyOf(const NetDeviceContainer& enbs, int ues)
{
    int bridges = Uplink::current ? Uplink::current->stations.size() : 0;
    Survey found{.enbs = int(enbs.GetN()), .bridges = bridges, .ues = ues};
    std::set<std::pair<int, int>> bands;
    for (int i = 0; i < found.enbs; ++i)
    {
        auto enb = DynamicCast<LteEnbNetDevice>(enbs.Get(i));
        bands.emplace(found.rbs = enb->GetUlBandwidth(), enb->GetUlEarfcn());
        found.mostCarriers = std::max<int>(found.mostCarriers, enb->GetCcMap().size());
    }
    found.bands = bands.size();
    return found;
}

inline Powers
PowersOf(LteUePhy& phy, int rbs)
{
    BooleanValue controlled;
    phy.GetAttribute("EnableUplinkPowerControl", controlled);
    if (!controlled.Get())
    {
        return {phy.GetTxPower(), phy.GetTxPower(), phy.GetTxPower(), 0};
    }
    // Without our own offset, and before the UE's limits cut it.
    auto control = phy.GetUplinkPowerControl();
    double offset = std::exchange(PuschOffsetDb(*control), 0);
    double most = control->GetPcmax();
    DoubleValue least;
    control->GetAttribute("Pcmin", least);
    control->SetPcmax(INFINITY);
    control->SetAttribute("Pcmin", DoubleValue(-1e9));
    double oneRb = control->GetPuschTxPower({0});
    control->SetPcmax(most);
    control->SetAttribute("Pcmin", least);
    PuschOffsetDb(*control) = offset;
    return {oneRb, most, control->GetSrsTxPower(std::vector<int>(rbs)), 1};
}
} // namespace csrap
