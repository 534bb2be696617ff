// What an eNB believes that each of its UEs has queued.
#pragma once

#include "in_flight.h"

#include "ns3/lte-common.h"

#include <ranges>

namespace csrap::backlog
{
constexpr int kUselessGrant = 7; // bytes: LteUeMac sends nothing in a block this small

inline void
OnGrant(Ues& ues, const Transmission& block)
{
    if (block.attempt == 0 && block.bytes > kUselessGrant)
    {
        auto& bytes = ues.Status(BACKLOG, block.ue);
        bytes = std::max(0, bytes - (block.bytes - kRlcHeader));
    }
}

// A report is 5 TTIs old, and misses exactly the grants that still await their feedback.
inline void
OnReport(Ues& ues, int ue, const std::vector<uint8_t>& levels, const InFlight& inFlight)
{
    ues.Status(BACKLOG, ue) = 0;
    for (uint8_t level : levels)
    {
        ues.Status(BACKLOG, ue) += BufferSizeLevelBsr::BsrId2BufferSize(level);
    }
    for (const auto& block : inFlight | std::views::join)
    {
        if (block.ue == ue)
        {
            OnGrant(ues, block);
        }
    }
}

// LENA sends no report when a buffer drains, but padding tells the eNB as much.
inline void
OnFirstAnswer(Ues& ues, const Transmission& block)
{
    if (block.outcome != LOST && block.bytes > kUselessGrant &&
        block.payload + kRlcHeader < block.bytes)
    {
        ues.Status(BACKLOG, block.ue) = 0;
    }
}
} // namespace csrap::backlog
