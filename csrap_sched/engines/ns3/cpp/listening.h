// For a network that we did not build: its interference and losses, as its own PHYs report them.
#pragma once

#include "uplink.h"

#include "ns3/lte-enb-net-device.h"

namespace csrap
{
class Listening
{
  public:
    Listening(Uplink& uplink, const CrossLinks& links)
        : m_uplink(uplink),
          m_links(links)
    {
        for (auto& station : uplink.stations)
        {
            auto processor = Create<LteChunkProcessor>();
            processor->AddCallback(
                MakeCallback(&Listening::OnInterference, this, station.cell.index));
            station.cell.enb->GetUlSpectrumPhy()->AddInterferenceDataChunkProcessor(processor);
        }
        for (int ue = 0; ue < int(uplink.ues.devices.size()); ++ue)
        {
            uplink.ues.devices[ue]->GetPhy()->TraceConnectWithoutContext(
                "ReportUeMeasurements", MakeCallback(&Listening::OnRsrp, this, ue));
        }
    }

  private:
    static constexpr double kThermalDbwPerHz = -204;
    static constexpr int kSubcarriers = 12; // of an RB

    // LENA reports it, noise included, only in the subframes in which the cell receives data.
    void OnInterference(int cell, const SpectrumValue& density)
    {
        double figure = m_uplink.stations[cell].cell.enb->GetNoiseFigure();
        double noise = std::pow(10, (kThermalDbwPerHz + figure) / 10);
        double* lately = At<double>(m_links.lately) + cell * m_uplink.ues.rbs;
        for (int rb = 0; rb < m_uplink.ues.rbs; ++rb)
        {
            lately[rb] += std::max(density[rb] / noise - 1, 0.0);
        }
        ++At<int32_t>(m_links.samples)[cell];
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
