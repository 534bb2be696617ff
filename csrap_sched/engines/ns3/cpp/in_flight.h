// One cell's blocks, from their grants until their feedback.
#pragma once

#include "ues.h"

#include <array>

namespace csrap
{
using Blocks = std::vector<Transmission>;

inline Transmission*
Find(Blocks& blocks, uint16_t rnti)
{
    auto found = std::ranges::find(blocks, rnti, &Transmission::rnti);
    return found == blocks.end() ? nullptr : &*found;
}

// Indexed by simulation time, so the wrap of sfnSf at 10.24 s never matters.
struct InFlight : std::array<Blocks, kFeedbackDelay>
{
    Blocks& Due()
    {
        return (*this)[NowTti() % kFeedbackDelay];
    }

    // The PHY decodes in the TTI before the feedback is due.
    Blocks& OnAir()
    {
        return (*this)[(NowTti() + 1) % kFeedbackDelay];
    }
};
} // namespace csrap
