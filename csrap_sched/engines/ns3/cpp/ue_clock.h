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
            m_ues.push_back({phy,
                             &HasNewBufferReport(*device->GetMac()),
                             period,
                             offset,
                             NowTti() + kBusyTtis});
        }
        Ptr<EventImpl> likeTheirs(
            MakeEvent(&LteUePhy::SubframeIndication, m_ues[0].phy, uint32_t(), uint32_t()), false);
        NS_ABORT_UNLESS(EventQueue::current->CancelAll(typeid(*likeTheirs)) == m_ues.size());
        Simulator::ScheduleNow(&UeClock::Tick, this);
    }

    void OnGrant(int ue)
    {
        m_ues[ue].busyUntil = NowTti() + kBusyTtis;
    }

  private:
    // For a message to leave the PHY's queue, and for a HARQ buffer to be used again or emptied.
    static constexpr int kBusyTtis = 9;

    struct Sleeper
    {
        LteUePhy* phy;
        const bool* hasNewReport;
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
            if (*ue.hasNewReport)
            {
                ue.busyUntil = tti + kBusyTtis;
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
