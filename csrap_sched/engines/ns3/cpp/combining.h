// Decides whether a retransmission decodes, from LENA's own mutual information and BLER curves.
//
// LteMiErrorModel has two faults here. It sums the code bits of all attempts in 16 bits, which wrap
// on a wide grant. And it rounds the combined code rate down to a curve, which gives away up to
// 3 dB and can beat Shannon's limit. We keep its model, but interpolate between the curves.
#pragma once

#include "cell.h"
#include "curves.h"
#include "in_flight.h"
#include "private_access.h"

#include "ns3/integer.h"
#include "ns3/lte-chunk-processor.h"
#include "ns3/object-factory.h"
#include "ns3/random-variable-stream.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace csrap
{
using namespace ns3;

// Gets a subframe's SINR just before the PHY decodes, but only if `wanted` says so.
class BeforeDecoding : public LteChunkProcessor
{
  public:
    explicit BeforeDecoding(std::function<bool()> wanted)
        : m_wanted(wanted)
    {
    }

    void Start() override
    {
        if ((m_active = m_wanted()))
        {
            LteChunkProcessor::Start();
        }
    }

    void EvaluateChunk(const SpectrumValue& sinr, Time duration) override
    {
        if (m_active)
        {
            LteChunkProcessor::EvaluateChunk(sinr, duration);
        }
    }

    void End() override
    {
        if (m_active)
        {
            LteChunkProcessor::End();
        }
    }

  private:
    std::function<bool()> m_wanted;
    bool m_active = false;
};

// One eNB's soft buffers.
class Combiner
{
  public:
    explicit Combiner(const Cell& cell)
        : m_cell(cell)
    {
    }

    // In the trigger that brings a NACK: the mutual information per code bit of that attempt.
    double JustFailed(uint16_t rnti)
    {
        auto* history = History(rnti, kJustFailed);
        return history ? history->back().m_mi : 0;
    }

    // In the same trigger, for a block that is given up. Its history would pass to the next one.
    void Forget(uint16_t rnti)
    {
        if (auto* history = History(rnti, kJustFailed))
        {
            history->clear();
        }
    }

    void Decide(const Transmission& block, const SpectrumValue& sinr)
    {
        if (!History(block.rnti, kOnAir))
        {
            return;
        }
        std::vector<int> rbs(block.length);
        std::iota(rbs.begin(), rbs.end(), block.start);
        double information = block.information + LteMiErrorModel::Mib(sinr, rbs, block.mcs);
        double before = LenasErrorRate(block.mcs, block.bytes, block.attempt, block.information);
        double now = LenasErrorRate(block.mcs, block.bytes, block.attempt + 1, information);
        Impose(block.rnti, Decodes(before, now));
    }

    // From the chances that a block is undecoded before this attempt and after it. It is known to
    // have failed before, so a retry is no second throw of the same dice.
    bool Decodes(double before, double now)
    {
        // A fixed stream, so that ns-3's other random variables keep their numbers.
        m_random = m_random ? m_random
                            : CreateObjectWithAttributes<UniformRandomVariable>(
                                  "Stream", IntegerValue(kFirstStream + m_cell.index));
        return now == 0 || m_random->GetValue() * before > now;
    }

    // LENA weighs a retransmission with its history. No sum, wrapped or not, outweighs this.
    void Impose(uint16_t rnti, bool decodes)
    {
        if (auto* history = History(rnti, kOnAir))
        {
            history->front().m_mi = decodes ? kCertain : -kCertain;
            history->front().m_codeBits = 8;
        }
    }

  private:
    // Indices into a UE's histories: the TTIs until a block's next attempt is decoded.
    static constexpr int kOnAir = 0;
    static constexpr int kJustFailed = 6;
    static constexpr double kCertain = 1e12;
    static constexpr int64_t kFirstStream = int64_t(1) << 40;

    HarqProcessInfoList_t* History(uint16_t rnti, int due)
    {
        auto& histories = HarqHistories(*m_cell.enb);
        auto found = histories.find(rnti);
        bool exists = found != histories.end() && !found->second[due].empty();
        return exists ? &found->second[due] : nullptr;
    }

    const Cell& m_cell;
    Ptr<UniformRandomVariable> m_random;
};
} // namespace csrap
