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

// Fills in the gains and the sums of interference, from what the PHYs report.
class Listening
{
  public:
    Listening(Uplink& uplink, const CrossLinks& links)
        : m_uplink(uplink),
          m_links(links)
    {
        Simulator::Schedule(MicroSeconds(500), &Listening::Sample, this); // amid each subframe
        for (int ue = 0; ue < int(uplink.ues.devices.size()); ++ue)
        {
            uplink.ues.devices[ue]->GetPhy()->TraceConnectWithoutContext(
                "ReportUeMeasurements", MakeCallback(&Listening::OnRsrp, this, ue));
        }
    }

  private:
    static constexpr double kThermalDbwPerHz = -204;
    static constexpr int kSubcarriers = 12; // of an RB

    // LENA's own report comes only in subframes in which the cell receives data. A cell that has
    // stopped granting for a burst of interference would never learn that it is over.
    void Sample()
    {
        Simulator::Schedule(MilliSeconds(1), &Listening::Sample, this);
        for (auto& station : m_uplink.stations)
        {
            auto* enb = station.cell.enb;
            double noise = std::pow(10, (kThermalDbwPerHz + enb->GetNoiseFigure()) / 10);
            SpectrumValue density = FromOtherCells(*enb->GetUlSpectrumPhy());
            double* lately = At<double>(m_links.lately) + station.cell.index * m_uplink.ues.rbs;
            for (int rb = 0; rb < m_uplink.ues.rbs; ++rb)
            {
                lately[rb] += std::max(density[rb] / noise, 0.0);
            }
            ++At<int32_t>(m_links.samples)[station.cell.index];
        }
    }

    void OnRsrp(int ue, uint16_t, uint16_t cellId, double rsrpDbm, double, bool, uint8_t)
    {
        if (int cell = m_uplink.CellOfId(cellId); cell >= 0)
        {
            auto* enb = m_uplink.stations[cell].cell.enb;
            int rbs = DynamicCast<LteEnbNetDevice>(enb->GetDevice())->GetDlBandwidth();
            double sentDbm = enb->GetTxPower() - 10 * std::log10(kSubcarriers * rbs);
            At<double>(m_links.gains)[ue * m_uplink.stations.size() + cell] =
                std::pow(10, (rsrpDbm - sentDbm) / 10);
        }
    }

    Uplink& m_uplink;
    CrossLinks m_links;
};
} // namespace csrap
