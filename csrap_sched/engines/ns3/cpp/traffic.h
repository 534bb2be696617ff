// All senders, the server that receives them, and the control path that switches cameras.
#pragma once

#include "sender.h"
#include "uplink.h"

#include "ns3/inet-socket-address.h"
#include "ns3/node.h"

#include <utility>

namespace csrap
{
class Traffic
{
  public:
    // The UEs of `uplink` are the senders, in order.
    Traffic(Uplink& uplink, Ptr<Node> server, Ipv4Address address, const RunPlan& plan)
        : m_ues(uplink.ues),
          m_log(uplink.log),
          m_clock(uplink.Clock()),
          m_plan(plan),
          m_senders(m_ues.count)
    {
        TypeId udp = TypeId::LookupByName("ns3::UdpSocketFactory");
        m_server = Socket::CreateSocket(server, udp);
        m_server->Bind(InetSocketAddress(Ipv4Address::GetAny(), kPort));
        m_server->SetRecvCallback(MakeCallback(&Traffic::Receive, this));
        for (int ue = 0; ue < m_ues.count; ++ue)
        {
            auto& sender = m_senders[ue];
            sender.ue = ue;
            sender.settings = At<SenderSettings>(plan.senders)[ue];
            sender.source = At<SourceFrame>(sender.settings.source);
            sender.zeroUs = m_clock.zeroTti * int64_t(1000);
            sender.device = m_ues.devices[ue];
            sender.socket = Socket::CreateSocket(sender.device->GetNode(), udp);
            sender.socket->Connect(InetSocketAddress(address, kPort));
        }
        uplink.onFrame = [this] { OnFrame(); };
        uplink.log.onEnded = [this](const Transmission& block) { OnBlock(block); };
        if (!plan.schedule) // in step with the frames of a run that has the bridge
        {
            Simulator::Schedule(MilliSeconds(kSlots - kGrantDelay), &Traffic::Tick, this);
        }
    }

    int TakeUnits(int ue, uint64_t to, size_t room)
    {
        auto& sender = m_senders[ue];
        if (sender.units.size() <= room)
        {
            sender.Settle();
            std::ranges::copy(sender.units, At<Unit>(to));
        }
        return sender.units.size();
    }

  private:
    static constexpr uint16_t kPort = 5004;

    void Tick()
    {
        OnFrame();
        Simulator::Schedule(MilliSeconds(kSlots), &Traffic::Tick, this);
    }

    // Runs once per frame, after Python has handed on the orders that act within it.
    void OnFrame()
    {
        for (auto& sender : m_senders)
        {
            if (int rnti = m_ues.Status(RNTI, sender.ue); rnti != sender.rnti)
            {
                sender.rnti = rnti;
                sender.ledger.Bind(sender.device); // lets go of a bearer that a link failure ended
            }
            sender.Expire();
            SampleQueue(sender);
            m_ues.Status(RUNG, sender.ue) = sender.rung;
            if (int rung = m_ues.Status(WANTED_RUNG, sender.ue); rung != sender.orderedRung)
            {
                sender.orderedRung = rung;
                Simulator::Schedule(
                    MilliSeconds(m_plan.orderDelayMs), &Sender::SetRung, &sender, rung);
            }
            bool selected = m_ues.Status(SELECTED, sender.ue);
            sender.unselectedMs = selected ? 0 : sender.unselectedMs + kSlots;
            selected |= sender.selected && sender.unselectedMs <= sender.settings.graceMs;
            bool restarts = std::exchange(m_ues.Status(RESTART, sender.ue), 0);
            if (selected != sender.selected || (selected && restarts))
            {
                sender.selected = selected;
                Simulator::Schedule(
                    MilliSeconds(m_plan.orderDelayMs), &Sender::SetStreaming, &sender, selected);
            }
        }
    }

    bool InWindow(int tti) const
    {
        return tti >= m_clock.zeroTti && tti < m_clock.zeroTti + m_clock.windowTtis;
    }

    void SampleQueue(const Sender& sender)
    {
        if (InWindow(NowTti()))
        {
            int64_t index =
                int64_t(NowTti() - m_clock.zeroTti) * m_plan.queueParts / m_clock.windowTtis;
            auto& part = At<QueuePart>(m_plan.queues)[sender.ue * m_plan.queueParts + index];
            int64_t bytes = sender.ledger.Bytes();
            part.least = part.samples++ ? std::min(part.least, bytes) : bytes;
            part.sum += bytes;
        }
    }

    void OnBlock(const Transmission& block)
    {
        auto& ledger = m_senders[block.ue].ledger;
        int firstTti = block.tti - block.attempt * kFeedbackDelay;
        if (block.outcome == OK)
        {
            ledger.OnBlockDecoded(firstTti, InWindow(block.tti));
        }
        else
        {
            ledger.OnBlockLost(firstTti);
        }
    }

    void Receive(Ptr<Socket> socket)
    {
        while (auto packet = socket->Recv())
        {
            uint32_t words[2];
            packet->CopyData(reinterpret_cast<uint8_t*>(words), sizeof words);
            auto& sender = m_senders.at(words[0]);
            if (const auto* unit = sender.OnArrival(words[1]))
            {
                m_ues.Status(GOOD_VIDEO_TTI, sender.ue) = NowTti();
                m_ues.Status(VIDEO_PSNR, sender.ue) = unit->psnr;
                const auto& frame = sender.source[unit->source];
                m_log.sightings.push_back({sender.ue, frame.captureUs, frame.untilUs});
            }
        }
    }

    Ues& m_ues;
    Log& m_log;
    const Clock& m_clock;
    const RunPlan& m_plan;
    std::vector<Sender> m_senders;
    Ptr<Socket> m_server;
};
} // namespace csrap
