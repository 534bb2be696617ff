// Follows each packet of one UE through its RLC queue and the blocks that carry it.
#pragma once

#include "private_access.h"
#include "ues.h"

#include "ns3/lte-radio-bearer-info.h"
#include "ns3/object-map.h"

#include <deque>
#include <utility>

namespace csrap
{
enum Fate : uint8_t
{
    QUEUED, // in the RLC queue, on air, or waiting to be reordered
    RECEIVED,
    LOST_ON_AIR,
    DISCARDED,
};

struct PacketRecord
{
    int32_t unit; // the sender's video frame or burst
    int32_t leftTti = -1;
    uint16_t bytes = 0;
    uint16_t sduBytes = 0;
    uint16_t sentBytes = 0;   // of the SDU: taken into blocks so far
    uint16_t windowBytes = 0; // of the SDU: in blocks that were decoded in the measured window
    Fate fate = QUEUED;
};

class Ledger
{
  public:
    // Follows the UE's current bearer. What was under way on an earlier one is gone.
    void Bind(LteUeNetDevice* device)
    {
        ObjectMapValue bearers;
        device->GetRrc()->GetAttribute("DataRadioBearerMap", bearers);
        Ptr<LteRlcUm> rlc;
        if (bearers.GetN() > 0)
        {
            auto* bearer = PeekPointer(bearers.Begin()->second);
            rlc = DynamicCast<LteRlcUm>(static_cast<LteDataRadioBearerInfo*>(bearer)->m_rlc);
        }
        if (rlc == m_rlc)
        {
            return;
        }
        for (auto& packet : packets)
        {
            if (packet.fate == QUEUED)
            {
                packet.fate = packet.leftTti < 0 ? DISCARDED : LOST_ON_AIR;
            }
        }
        m_queue.clear();
        m_rlc = rlc;
        if (rlc)
        {
            rlc->TraceConnectWithoutContext("TxPDU", MakeCallback(&Ledger::OnPdu, this));
        }
    }

    // Call after each send. Returns whether the packet reached the RLC queue.
    bool Add(int unit, int bytes)
    {
        PacketRecord packet{unit};
        packet.bytes = bytes;
        bool queued = m_rlc && Sdus(*m_rlc).size() > m_queue.size();
        if (queued)
        {
            packet.sduBytes = Sdus(*m_rlc).back().m_pdu->GetSize();
            m_queue.push_back(packets.size());
        }
        packet.fate = queued ? QUEUED : DISCARDED;
        packets.push_back(packet);
        return queued;
    }

    // Removes the packets of each unit for which `unwanted` holds, asking in queue order. A
    // packet that is partly sent stays: the receiver could not reassemble what follows it.
    void Discard(const std::function<bool(int unit)>& unwanted)
    {
        size_t before = m_queue.size();
        for (size_t i = HeadStarted(); i < m_queue.size();)
        {
            auto& packet = packets[m_queue[i]];
            if (!unwanted(packet.unit))
            {
                ++i;
                continue;
            }
            packet.fate = DISCARDED;
            QueuedBytes(*m_rlc) -= packet.sduBytes;
            Sdus(*m_rlc).erase(Sdus(*m_rlc).begin() + i);
            m_queue.erase(m_queue.begin() + i);
        }
        if (m_queue.size() < before)
        {
            ReportBuffer(*m_rlc);
        }
    }

    void OnBlockLost(int firstTti)
    {
        ++m_blocksLost;
        for (auto [number, bytes] : std::exchange(m_carried[firstTti % kRing], {}))
        {
            if (packets[number].fate == QUEUED)
            {
                packets[number].fate = LOST_ON_AIR;
            }
        }
    }

    void OnBlockDecoded(int firstTti, bool inWindow)
    {
        auto& pieces = m_carried[firstTti % kRing];
        for (auto [number, bytes] : pieces)
        {
            packets[number].windowBytes += inWindow * bytes;
        }
        pieces.clear();
    }

    // After a whole window of PDUs is lost, the receiver takes the next ones for old ones and
    // discards them, though they were decoded (TS 36.322, 5.1.2.2.2).
    bool MayHaveLostStep() const
    {
        return m_blocksLost >= kRlcWindow;
    }

    int OldestUnit() const
    {
        return m_queue.empty() ? INT32_MAX : packets[m_queue.front()].unit;
    }

    uint32_t Bytes() const
    {
        return m_rlc ? QueuedBytes(*m_rlc) : 0;
    }

    std::vector<PacketRecord> packets;

  private:
    static constexpr int kRlcWindow = 512;
    static constexpr int kRing = 32;      // more TTIs than four transmissions take
    static constexpr int kDciToPusch = 4; // TTIs

    bool HeadStarted() const
    {
        return !m_queue.empty() &&
               Sdus(*m_rlc).front().m_pdu->GetSize() < packets[m_queue.front()].sduBytes;
    }

    // The RLC has just taken bytes from the front of its queue.
    void OnPdu(uint16_t, uint8_t, uint32_t)
    {
        int tti = NowTti() + kDciToPusch;
        auto& pieces = m_carried[tti % kRing];
        pieces.clear();
        auto take = [&](int left) {
            auto& packet = packets[m_queue.front()];
            pieces.push_back({m_queue.front(), packet.sduBytes - left - packet.sentBytes});
            packet.sentBytes = packet.sduBytes - left;
        };
        for (; m_queue.size() > Sdus(*m_rlc).size(); m_queue.pop_front())
        {
            take(0);
            packets[m_queue.front()].leftTti = tti;
        }
        if (HeadStarted())
        {
            take(Sdus(*m_rlc).front().m_pdu->GetSize());
        }
    }

    int m_blocksLost = 0;
    Ptr<LteRlcUm> m_rlc;
    std::deque<int> m_queue; // packet numbers, in step with the RLC's queue
    std::vector<std::pair<int, int>> m_carried[kRing]; // by block: packet numbers and their bytes
};
} // namespace csrap
