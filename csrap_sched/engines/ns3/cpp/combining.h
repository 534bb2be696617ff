// Decides whether a retransmission decodes, from LENA's own mutual information and BLER curves.
//
// LteMiErrorModel has two faults here. It sums the code bits of all attempts in 16 bits, which wrap
// on a wide grant. And it rounds the combined code rate down to a curve, which gives away up to
// 3 dB and can beat Shannon's limit. We keep its model, but interpolate between the curves.
#pragma once

#include "private_access.h"

#include "ns3/integer.h"
#include "ns3/lte-chunk-processor.h"
#include "ns3/lte-mi-error-model.h"
#include "ns3/object-factory.h"
#include "ns3/random-variable-stream.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace csrap
{
using namespace ns3;

// LENA's BLER curves, by their code rates. Each modulation has three for retransmissions, and then
// one for each of its MCSs.
class Curves
{
  public:
    // The chance that a block is still undecoded after `attempts`, whose mutual information per
    // code bit adds up to `information`.
    static double ErrorRate(int mcs, int bytes, int attempts, double information)
    {
        int modulation = (mcs > MI_QPSK_MAX_ID) + (mcs > MI_16QAM_MAX_ID);
        int below = mcs + kExtraCurves * (modulation + 1);
        double rate = kRates[below] / attempts;
        while (kRates[below] > rate + 1e-9)
        {
            --below;
        }
        // Code block segmentation, TS 36.212, 5.1.2.
        int bits = 8 * bytes;
        int blocks = bits <= kLongestCodeBlock ? 1 : (bits - 1) / (kLongestCodeBlock - kCrc) + 1;
        int size = blocks == 1 ? bits : (bits - 1) / blocks + 1 + kCrc;

        double mean = information / attempts;
        if (rate > kRates[below] + 1e-9)
        {
            double way = (rate - kRates[below]) / (kRates[below + 1] - kRates[below]);
            mean -= way * (Midpoint(below + 1, size) - Midpoint(below, size));
        }
        return 1 - std::pow(1 - LteMiErrorModel::MappingMiBler(mean, below, size), blocks);
    }

  private:
    // The mutual information at which a curve loses every other code block.
    static double Midpoint(int curve, int size)
    {
        double low = 0;
        double high = 1;
        while (high - low > 1e-5)
        {
            double middle = (low + high) / 2;
            (LteMiErrorModel::MappingMiBler(middle, curve, size) > 0.5 ? low : high) = middle;
        }
        return high;
    }

    static constexpr int kExtraCurves = 3;
    static constexpr int kLongestCodeBlock = 6144;
    static constexpr int kCrc = 24;
    // clang-format off
    static constexpr double kRates[] = {
        .01, .026, .04,     .08, .1, .11, .15, .19, .24, .3, .37, .44, .51,         // QPSK
        .075, .1, .15,      .3, .33, .37, .42, .48, .54, .6,                        // 16QAM
        .1075, .143, .215,  .43, .45, .5, .55, .6, .65, .7, .75, .8, .85, .89, .92, // 64QAM
    };
    // clang-format on
};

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

// One eNB's soft buffers. A Block is a Transmission of monitor.h.
class Combiner
{
  public:
    explicit Combiner(LteEnbPhy& phy, int cell)
        : m_histories(HarqHistories(phy)),
          // A fixed stream, so that ns-3's other random variables keep their numbers.
          m_random(CreateObjectWithAttributes<UniformRandomVariable>(
              "Stream", IntegerValue(kFirstStream + cell)))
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

    template <class Block>
    void Decide(const Block& block, const SpectrumValue& sinr)
    {
        auto* history = History(block.rnti, kOnAir);
        if (!history)
        {
            return;
        }
        std::vector<int> rbs(block.length);
        std::iota(rbs.begin(), rbs.end(), block.start);
        double information = block.information + LteMiErrorModel::Mib(sinr, rbs, block.mcs);
        double before = Curves::ErrorRate(block.mcs, block.bytes, block.attempt, block.information);
        double now = Curves::ErrorRate(block.mcs, block.bytes, block.attempt + 1, information);
        // The block is known to have failed before, so a retry is no second throw of the same dice.
        bool decodes = now == 0 || m_random->GetValue() * before > now;
        // LENA weighs the history with this attempt. No sum, wrapped or not, outweighs this.
        history->front().m_mi = decodes ? kCertain : -kCertain;
        history->front().m_codeBits = 8;
    }

  private:
    // Indices into a UE's histories: the TTIs until a block's next attempt is decoded.
    static constexpr int kOnAir = 0;
    static constexpr int kJustFailed = 6;
    static constexpr double kCertain = 1e12;
    static constexpr int64_t kFirstStream = int64_t(1) << 40;

    HarqProcessInfoList_t* History(uint16_t rnti, int due)
    {
        auto found = m_histories.find(rnti);
        bool exists = found != m_histories.end() && !found->second[due].empty();
        return exists ? &found->second[due] : nullptr;
    }

    std::map<uint16_t, std::vector<HarqProcessInfoList_t>>& m_histories;
    Ptr<UniformRandomVariable> m_random;
};
} // namespace csrap
