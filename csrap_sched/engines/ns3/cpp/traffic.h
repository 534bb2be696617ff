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
    Traffic(Uplink& uplink, Ptr<Node> server, Ipv4Address address, int controlDelayMs)
        : m_ues(uplink.ues),
          m_senders(m_ues.count),
          m_controlDelayMs(controlDelayMs)
    {
        TypeId udp = TypeId::LookupByName("ns3::UdpSocketFactory");
        m_server = Socket::CreateSocket(server, udp);
        m_server->Bind(InetSocketAddress(Ipv4Address::GetAny(), kPort));
        m_server->SetRecvCallback(MakeCallback(&Traffic::Receive, this));
        for (int ue = 0; ue < m_ues.count; ++ue)
        {
            auto& sender = m_senders[ue];
            sender.ue = ue;
            sender.device = m_ues.devices[ue];
            sender.socket = Socket::CreateSocket(sender.device->GetNode(), udp);
            sender.socket->Connect(InetSocketAddress(address, kPort));
        }
        uplink.onFrame = [this] { OnFrame(); };
        uplink.log.onEnded = [this](const Transmission& block) { OnBlock(block); };
    }

    void SetSource(int ue, uintptr_t frames, int count, const SenderSettings& settings)
    {
        m_senders[ue].source = reinterpret_cast<const SourceFrame*>(frames);
        m_senders[ue].frames = count;
        m_senders[ue].settings = settings;
    }

    void SetWindow(int zeroTti, int ttis, int parts, QueuePart* queues)
    {
        m_zeroTti = zeroTti;
        m_windowTtis = ttis;
        m_parts = parts;
        m_queues = queues;
        for (auto& sender : m_senders)
        {
            sender.zeroUs = zeroTti * int64_t(1000);
        }
    }

    // Runs once per frame, after the scheduler has written its selection.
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
                    MilliSeconds(m_controlDelayMs), &Sender::SetRung, &sender, rung);
            }
            bool selected = m_ues.Status(SELECTED, sender.ue);
            sender.unselectedMs = selected ? 0 : sender.unselectedMs + kSlots;
            selected |= sender.selected && sender.unselectedMs <= sender.settings.graceMs;
            bool restarts = std::exchange(m_ues.Status(RESTART, sender.ue), 0);
            if (selected != sender.selected || (selected && restarts))
            {
                sender.selected = selected;
                Simulator::Schedule(
                    MilliSeconds(m_controlDelayMs), &Sender::SetStreaming, &sender, selected);
            }
        }
        m_sightings.clear();
    }

    // Since the last frame. Returns how many there are, and copies them only if all fit.
    int CopySightings(Sighting* to, size_t room) const
    {
        if (m_sightings.size() <= room)
        {
            std::ranges::copy(m_sightings, to);
        }
        return m_sightings.size();
    }

    int UnitCount(int ue) const
    {
        return m_senders[ue].units.size();
    }

    void TakeUnits(int ue, uintptr_t address)
    {
        auto& sender = m_senders[ue];
        sender.Settle();
        std::copy(sender.units.begin(), sender.units.end(), reinterpret_cast<Unit*>(address));
    }

  private:
    static constexpr uint16_t kPort = 5004;

    bool InWindow(int tti) const
    {
        return tti >= m_zeroTti && tti < m_zeroTti + m_windowTtis;
    }

    void SampleQueue(const Sender& sender)
    {
        if (InWindow(NowTti()))
        {
            int64_t index = int64_t(NowTti() - m_zeroTti) * m_parts / m_windowTtis;
            auto& part = m_queues[sender.ue * m_parts + index];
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
                m_sightings.push_back({sender.ue, frame.captureUs, frame.untilUs});
            }
        }
    }

    Ues& m_ues;
    std::vector<Sender> m_senders;
    std::vector<Sighting> m_sightings;
    int m_controlDelayMs;
    int m_zeroTti = 0;
    int m_windowTtis = 0;
    int m_parts = 0;
    QueuePart* m_queues = nullptr;
    Ptr<Socket> m_server;
};
} // namespace csrap
