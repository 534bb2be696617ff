// A speed shortcut. Every UE decodes the downlink control frame in every TTI, which is most of
// LENA's work, though after attach it only brings uplink DCIs. This takes the UEs off the downlink
// channel and hands each DCI to its UE's PHY at the moment when decoding would have ended.
#pragma once

#include "cell.h"

#include "ns3/lte-control-messages.h"
#include "ns3/lte-spectrum-phy.h"
#include "ns3/lte-spectrum-signal-parameters.h"
#include "ns3/lte-ue-phy.h"
#include "ns3/spectrum-channel.h"

namespace csrap
{
class DirectControl
{
  public:
    DirectControl(Cell& cell, Ptr<SpectrumChannel> downlink)
        : m_cell(cell)
    {
        for (int ue = 0; ue < cell.ues; ++ue)
        {
            bool connected = cell.At(RNTI, ue) > 0;
            m_phys.push_back(connected ? PeekPointer(cell.devices[ue]->GetPhy()) : nullptr);
            if (connected)
            {
                downlink->RemoveRx(m_phys.back()->GetDlSpectrumPhy());
            }
        }
        downlink->TraceConnectWithoutContext("TxSigParams",
                                             MakeCallback(&DirectControl::OnSignal, this));
    }

  private:
    void OnSignal(Ptr<SpectrumSignalParameters> signal)
    {
        auto* frame = dynamic_cast<LteSpectrumSignalParametersDlCtrlFrame*>(PeekPointer(signal));
        if (frame && !frame->ctrlMsgList.empty())
        {
            m_messages = frame->ctrlMsgList;
            Simulator::Schedule(frame->duration, &DirectControl::Deliver, this);
        }
    }

    void Deliver()
    {
        for (const auto& message : m_messages)
        {
            auto* grant = dynamic_cast<UlDciLteControlMessage*>(PeekPointer(message));
            if (int ue = grant ? m_cell.UeOf(grant->GetDci().m_rnti) : -1; ue >= 0 && m_phys[ue])
            {
                m_phys[ue]->ReceiveLteControlMessageList({message});
            }
        }
    }

    Cell& m_cell;
    std::vector<LteUePhy*> m_phys;
    std::list<Ptr<LteControlMessage>> m_messages;
};
} // namespace csrap
