// A speed shortcut that changes no result. Nearly all of LENA's events fall on a few instants of
// each subframe, so a short sorted list of instants, each with its events in the order in which
// they were scheduled, beats ns-3's balanced tree of events.
#pragma once

#include "ns3/event-impl.h"
#include "ns3/scheduler.h"

#include <algorithm>
#include <vector>

namespace csrap
{
class EventQueue : public ns3::Scheduler
{
  public:
    static ns3::TypeId GetTypeId()
    {
        static ns3::TypeId id =
            ns3::TypeId("csrap::EventQueue").SetParent<Scheduler>().AddConstructor<EventQueue>();
        return id;
    }

    EventQueue()
    {
        current = this;
    }

    // These two reach events whose ids their makers did not keep. Returns how many there were.
    size_t CancelAll(const std::type_info& kind)
    {
        size_t count = 0;
        for (const auto& list : m_lists)
        {
            for (size_t i = list.next; i < list.events.size(); ++i)
            {
                if (auto* event = list.events[i].impl; typeid(*event) == kind)
                {
                    event->Cancel();
                    ++count;
                }
            }
        }
        return count;
    }

    void CancelNewest()
    {
        m_newest->Cancel();
    }

    static inline EventQueue* current = nullptr;

    void Insert(const Event& event) override
    {
        m_newest = event.impl;
        auto at = Find(event.key.m_ts);
        if (at == m_instants.end() || at->time != event.key.m_ts)
        {
            at = m_instants.insert(at, {event.key.m_ts, NewList()});
        }
        m_lists[at->list].events.push_back(event);
    }

    bool IsEmpty() const override
    {
        return m_instants.empty();
    }

    Event PeekNext() const override
    {
        const auto& list = m_lists[m_instants.back().list];
        return list.events[list.next];
    }

    Event RemoveNext() override
    {
        auto& list = m_lists[m_instants.back().list];
        Event event = list.events[list.next++];
        DropIfDone(m_instants.end() - 1);
        return event;
    }

    void Remove(const Event& event) override
    {
        auto at = Find(event.key.m_ts);
        auto& list = m_lists[at->list];
        list.events.erase(std::find(list.events.begin() + list.next, list.events.end(), event));
        DropIfDone(at);
    }

  private:
    struct Instant
    {
        uint64_t time;
        size_t list;
    };

    struct List
    {
        std::vector<Event> events;
        size_t next = 0;
    };

    std::vector<Instant>::iterator Find(uint64_t time)
    {
        return std::partition_point(
            m_instants.begin(), m_instants.end(), [=](const Instant& i) { return i.time > time; });
    }

    size_t NewList()
    {
        if (m_spare.empty())
        {
            m_lists.emplace_back();
            return m_lists.size() - 1;
        }
        size_t list = m_spare.back();
        m_spare.pop_back();
        return list;
    }

    void DropIfDone(std::vector<Instant>::iterator at)
    {
        if (auto& list = m_lists[at->list]; list.next == list.events.size())
        {
            list.events.clear();
            list.next = 0;
            m_spare.push_back(at->list);
            m_instants.erase(at);
        }
    }

    std::vector<Instant> m_instants; // the latest first
    EventImpl* m_newest = nullptr;
    std::vector<List> m_lists;
    std::vector<size_t> m_spare;
};
} // namespace csrap
