// Who decides whether a block decodes. This one is LENA, with its HARQ combining mended.
#pragma once

#include "combining.h"

#include "ns3/lte-common.h"

#include <span>

namespace csrap
{
inline float
Decibels(uint16_t fixedPoint)
{
    return LteFfConverter::fpS11dot3toDouble(fixedPoint);
}

class Receiver
{
  public:
    explicit Receiver(Combiner& harq, float soundingLoss = 0)
        : soundingLossDb(soundingLoss),
          m_harq(harq)
    {
    }

    virtual ~Receiver() = default;

    // Whether Decide has anything to do for these blocks.
    virtual bool HasASay(const Blocks& blocks) const
    {
        return std::ranges::any_of(blocks, &Transmission::attempt);
    }

    // Just before LENA decodes them, at this SINR.
    virtual void Decide(Blocks& blocks, const SpectrumValue& sinr)
    {
        for (const auto& block : blocks)
        {
            if (block.attempt > 0)
            {
                m_harq.Decide(block, sinr);
            }
        }
    }

    // LENA's report on them, by RB. A stock scheduler reads it afterwards, if `isRead`.
    virtual void OnReport(Blocks& blocks, std::vector<uint16_t>& sinr, bool /* isRead */)
    {
        for (auto& block : blocks)
        {
            auto run = std::span(sinr).subspan(block.start, block.length);
            block.measured = Decibels(std::ranges::min(run, {}, Decibels));
        }
    }

    // In the trigger that brings its NACK: the information of all its attempts.
    virtual float Information(const Transmission& failed)
    {
        return failed.information + m_harq.JustFailed(failed.rnti);
    }

    const float soundingLossDb;

  protected:
    Combiner& m_harq;
};
} // namespace csrap
