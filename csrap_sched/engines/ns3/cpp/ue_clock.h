// A speed shortcut. LENA wakes every UE in every subframe, though most have nothing to do, and in
// a large network that is half of its work. This clock wakes a UE, in the usual order, only while
// it has a grant or a buffer report under way, and for its sounding.
#pragma once

#include "event_queue.h"
#include "private_access.h"
#include "ues.h"

namespace csrap
{
class UeClock
{
  public:
    // Every UE must be connected and off the downlink, and the next subframe must begin now.
    explicit UeClock(const Ues& ues)
    {
        for (auto* device : ues.devices)
        {
            auto* phy = PeekPointer(device->GetPhy());
            auto [period, offset] = Sounding(*phy);
            auto* mac = PeekPointer(device->GetMac());
            m_ues.push_back({phy, mac, period, offset, NowTti() + kQueueTtis});
        }
        Ptr<EventImpl> likeTheirs(
            MakeEvent(&LteUePhy::SubframeIndication, m_ues[0].phy, uint32_t(), uint32_t()), false);
        NS_ABORT_UNLESS(EventQueue::current->CancelAll(typeid(*likeTheirs)) == m_ues.size());
        Simulator::ScheduleNow(&UeClock::Tick, this);
    }

    // Call before the UE gets its DCI.
    void OnGrant(int ue)
    {
        // The MAC finds a block to send again by counting its subframes, and it has missed some.
        HarqProcess(*m_ues[ue].mac) = NowTti() % kFeedbackDelay;
        m_ues[ue].busyUntil = NowTti() + kQueueTtis;
    }

  private:
    static constexpr int kQueueTtis = 4; // from the MAC's handing something down, until it is sent

    struct Sleeper
    {
        LteUePhy* phy;
        LteUeMac* mac;
        int soundingPeriod;
        int soundingOffset;
        int busyUntil;
    };

    void Tick()
    {
        int tti = NowTti();
        Simulator::Schedule(MilliSeconds(1), &UeClock::Tick, this);
        for (auto& ue : m_ues)
        {
            if (HasNewBufferReport(*ue.mac))
            {
                ue.busyUntil = tti + kQueueTtis;
            }
            if (tti <= ue.busyUntil || tti % ue.soundingPeriod == ue.soundingOffset)
            {
                ue.phy->SubframeIndication(tti / kSlots + 1, tti % kSlots + 1);
                EventQueue::current->CancelNewest(); // its last act is to queue its next subframe
            }
        }
    }

    std::vector<Sleeper> m_ues;
};
} // namespace csrap
