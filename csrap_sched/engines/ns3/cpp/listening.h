// For a network that we did not build: its interference and losses, as its own PHYs report them.
#pragma once

#include "uplink.h"

namespace csrap
{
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
