// A speed shortcut. Every UE decodes the downlink control frame in every TTI, which is most of
// LENA's work, though after attach it only brings uplink DCIs. This takes the UEs off the downlink
// channel and hands each DCI to its UE's PHY at the moment when decoding would have ended.
#pragma once

#include "ue_clock.h"
#include "uplink.h"

#include "ns3/lte-control-messages.h"
#include "ns3/lte-spectrum-phy.h"
#include "ns3/lte-spectrum-signal-parameters.h"
#include "ns3/spectrum-channel.h"

namespace csrap
{
class DirectControl
{
  public:
    DirectControl(Uplink& uplink, Ptr<SpectrumChannel> downlink)
        : m_uplink(uplink),
          m_messages(uplink.stations.size())
    {
        auto& ues = uplink.ues;
        for (int ue = 0; ue < ues.count; ++ue)
        {
            bool connected = ues.Status(RNTI, ue) > 0;
            m_phys.push_back(connected ? PeekPointer(ues.devices[ue]->GetPhy()) : nullptr);
            if (connected)
            {
                downlink->RemoveRx(m_phys.back()->GetDlSpectrumPhy());
            }
        }
        downlink->TraceConnectWithoutContext("TxSigParams",
                                             MakeCallback(&DirectControl::OnSignal, this));
        // A UE that is still attaching needs its clock, and the downlink's scheduler.
        if (std::ranges::count(m_phys, nullptr) == 0)
        {
            m_clock.emplace(ues);
            uplink.isDownlinkIdle = true;
        }
    }

  private:
    void OnSignal(Ptr<SpectrumSignalParameters> signal)
    {
        auto* frame = dynamic_cast<LteSpectrumSignalParametersDlCtrlFrame*>(PeekPointer(signal));
        if (frame && !frame->ctrlMsgList.empty())
        {
            int cell = m_uplink.CellOfId(frame->cellId);
            m_messages[cell] = frame->ctrlMsgList;
            Simulator::Schedule(frame->duration, &DirectControl::Deliver, this, cell);
        }
    }

    void Deliver(int index)
    {
        const Cell& cell = m_uplink.stations[index].cell;
        for (const auto& message : m_messages[index])
        {
            auto* grant = dynamic_cast<UlDciLteControlMessage*>(PeekPointer(message));
            if (int ue = grant ? cell.UeOf(grant->GetDci().m_rnti) : -1; ue >= 0 && m_phys[ue])
            {
                if (m_clock)
                {
                    m_clock->OnGrant(ue);
                }
                m_phys[ue]->ReceiveLteControlMessageList({message});
            }
        }
    }

    Uplink& m_uplink;
    std::optional<UeClock> m_clock;
    std::vector<LteUePhy*> m_phys;
    std::vector<std::list<Ptr<LteControlMessage>>> m_messages; // by cell
};
} // namespace csrap
