// A camera's encoder and UDP sender. A phone is a sender whose units stand alone.
#pragma once

#include "ledger.h"

#include "ns3/packet.h"
#include "ns3/socket.h"

namespace csrap
{
constexpr int kRtpHeader = 12; // bytes; ours holds the UE and the packet's number

class Sender
{
  public:
    void SetStreaming(bool on)
    {
        m_next.Cancel();
        m_restart = true;
        SetRung(m_nextRung);
        if (on)
        {
            m_streamStart = units.size();
            while (m_cursor < settings.frames &&
                   (source[m_cursor].captureUs < NowUs() || source[m_cursor].kind == B_FRAME))
            {
                ++m_cursor;
            }
            ScheduleNext();
        }
    }

    // It holds from the next I frame.
    void SetRung(int next)
    {
        m_nextRung = next;
        rung = m_restart ? next : rung;
    }

    // Gives up what can no longer be good: units past their deadline and those built on them.
    void Expire()
    {
        int64_t now = NowUs();
        auto expired = [&](int unit) {
            return now >= settings.failsUs ||
                   now + kTransitUs > source[units[unit].source].captureUs + settings.deadlineUs;
        };
        // Coding order is not capture order, so a B frame can expire behind the oldest unit.
        for (size_t unit = ledger.OldestUnit(); unit < units.size(); ++unit)
        {
            if (expired(unit))
            {
                ledger.Discard([&](int u) {
                    return units[u].dropped |= expired(u) || AnyRef(units[u], Dropped);
                });
                return;
            }
        }
    }

    // The server's side. Returns the unit that this packet has made good, if it has.
    const Unit* OnArrival(uint32_t number)
    {
        auto& packet = ledger.packets.at(number);
        auto& unit = units[packet.unit];
        packet.fate = RECEIVED;
        unit.received += packet.bytes;
        if (unit.received == unit.bytes)
        {
            unit.arrivalUs = NowUs();
            unit.good = unit.arrivalUs <= source[unit.source].captureUs + settings.deadlineUs &&
                        !AnyRef(unit, [](const Unit& ref) { return !ref.good; });
        }
        return unit.good ? &unit : nullptr;
    }

    // Adds up each unit's bytes. A packet that left long ago in blocks that were all
    // decoded is put in no class, so Python's check of the sums fails.
    void Settle()
    {
        for (const auto& packet : ledger.packets)
        {
            auto& unit = units[packet.unit];
            if (packet.fate == RECEIVED)
            {
                unit.inWindow += packet.bytes * packet.windowBytes / packet.sduBytes;
            }
            bool recent = packet.leftTti < 0 || NowTti() - packet.leftTti < kLongestTripTtis;
            bool refused = packet.fate == QUEUED && !recent && ledger.MayHaveLostStep();
            bool lost = packet.fate == LOST_ON_AIR || refused;
            bool discarded = packet.fate == DISCARDED;
            bool queued = packet.fate == QUEUED && recent;
            unit.lost += lost * packet.bytes;
            unit.discarded += discarded * packet.bytes;
            unit.queued += queued * packet.bytes;
            unit.packets[0] += packet.fate == RECEIVED;
            unit.packets[1] += lost;
            unit.packets[2] += discarded;
            unit.packets[3] += queued;
        }
    }

    int64_t NowUs() const
    {
        return Simulator::Now().GetNanoSeconds() / 1000 - zeroUs;
    }

    int ue = 0;
    LteUeNetDevice* device = nullptr;
    Ptr<Socket> socket;
    SenderSettings settings{};
    const SourceFrame* source = nullptr;
    int64_t zeroUs = 0;
    bool selected = false; // or within its grace time
    int unselectedMs = 0;
    int orderedRung = 0; // which may still be on its way
    int rung = 0;
    int rnti = 0;
    Ledger ledger;
    std::vector<Unit> units;

  private:
    static constexpr int64_t kTransitUs = 5000;  // from the DCI to the end of its PUSCH
    static constexpr int kLongestTripTtis = 150; // HARQ and two rounds of reordering, with room

    static constexpr double kMostBytes = 1 << 30;

    static bool Dropped(const Unit& unit)
    {
        return unit.dropped;
    }

    // The unit that was made of a source frame, or -1.
    int UnitOf(int frame) const
    {
        int unit = units.size() - 1;
        while (unit >= 0 && units[unit].source > frame)
        {
            --unit;
        }
        return unit >= 0 && units[unit].source == frame ? unit : -1;
    }

    bool AnyRef(const Unit& unit, bool (*test)(const Unit&)) const
    {
        for (int ref : source[unit.source].refs)
        {
            if (unit.kind != I_FRAME && ref >= 0 && test(units[UnitOf(ref)]))
            {
                return true;
            }
        }
        return false;
    }

    void ScheduleNext()
    {
        if (m_cursor < settings.frames && source[m_cursor].readyUs < settings.failsUs)
        {
            m_next = Simulator::Schedule(
                MicroSeconds(source[m_cursor].readyUs - NowUs()), &Sender::Encode, this);
        }
    }

    void Encode()
    {
        const auto& frame = source[m_cursor];
        bool key = m_restart || (settings.gop ? m_sinceKey >= settings.gop : frame.kind == I_FRAME);
        key |= frame.picture == 0; // the scene starts over
        // The B frames just behind a stream's first frame refer to video that was never encoded.
        bool orphan = !key && std::any_of(frame.refs, frame.refs + 2, [&](int ref) {
            return ref >= 0 && UnitOf(ref) < m_streamStart;
        });
        if (!orphan && ledger.Bytes() < settings.queueLimit)
        {
            Unit unit;
            unit.source = m_cursor;
            unit.kind = key ? I_FRAME : frame.kind;
            unit.rung = rung = key ? m_nextRung : rung;
            unit.depth = key ? 0 : m_sinceKey;
            Size(unit, frame);
            m_sinceKey = unit.depth + 1;
            m_restart = false;
            units.push_back(unit);
            Send(units.back());
        }
        ++m_cursor;
        ScheduleNext();
    }

    void Size(Unit& unit, const SourceFrame& frame) const
    {
        const auto& rate = At<Rung>(settings.rungs)[unit.rung];
        if (frame.picture < 0)
        {
            double bytes = (unit.depth == 0 ? frame.keyBytes : frame.bytes) * rate.scale;
            unit.bytes = std::clamp(std::round(bytes), 1., kMostBytes);
            return;
        }
        int entry = (frame.picture - unit.depth) * settings.gop + unit.depth;
        unit.bytes = At<int32_t>(rate.bytes)[entry];
        unit.psnr = At<int32_t>(rate.psnr)[entry];
    }

    void Send(Unit& unit)
    {
        if (AnyRef(unit, Dropped))
        {
            unit.dropped = true;
            unit.discarded = unit.bytes;
            unit.packets[2] = (unit.bytes + settings.packetBytes - 1) / settings.packetBytes;
            return;
        }
        ledger.Bind(device);
        for (int left = unit.bytes; left > 0; left -= settings.packetBytes)
        {
            int bytes = std::min<int>(left, settings.packetBytes);
            uint32_t words[512] = {uint32_t(ue), uint32_t(ledger.packets.size())};
            socket->Send(Create<Packet>(reinterpret_cast<uint8_t*>(words), kRtpHeader + bytes));
            unit.dropped |= !ledger.Add(units.size() - 1, bytes);
        }
    }

    EventId m_next;
    int m_cursor = 0;
    int m_streamStart = 0;
    int m_sinceKey = 0;
    int m_nextRung = 0;
    bool m_restart = true;
};
} // namespace csrap
