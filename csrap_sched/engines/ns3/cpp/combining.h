// Works around two faults in LENA's HARQ combining. Both let blocks decode that should not.
#pragma once

#include "private_access.h"

namespace csrap
{
// Call in the trigger that brings a block's NACK.
//
// LteMiErrorModel sums the code bits of all attempts in 16 bits. On a wide grant the sum wraps, and
// the block then decodes at any SINR. So the oldest attempts that do not fit are forgotten, which
// errs on the side of less gain. And a block that is given up must leave nothing behind, or the
// next one that fails would inherit it.
inline void
LimitCombining(ns3::LteEnbPhy& phy, uint16_t rnti, int bytes, bool retried)
{
    constexpr int kJustFailed = 6;
    auto found = HarqHistories(phy).find(rnti);
    if (found == HarqHistories(phy).end() || found->second[kJustFailed].empty())
    {
        return;
    }
    auto& history = found->second[kJustFailed];
    int codeBits = history.back().m_codeBits + 8; // LENA rounds it down to bytes
    bool hasWrapped = codeBits < 8 * bytes;
    size_t kept = retried && !hasWrapped ? std::max(UINT16_MAX / codeBits - 1, 0) : 0;
    history.erase(history.begin(), history.end() - std::min(kept, history.size()));
}
} // namespace csrap
