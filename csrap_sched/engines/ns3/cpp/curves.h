// Error rates from LENA's BLER curves: at the downlink's code rates as LENA has them, or at the
// uplink's true ones.
#pragma once

#include "ns3/lte-mi-error-model.h"
#include "ns3/lte-spectrum-value-helper.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <unordered_map>

namespace csrap
{
using namespace ns3;

// Each modulation has three curves for retransmissions, and then one for each of its MCSs.
constexpr int kExtraCurves = 3;
// clang-format off
constexpr double kCurveRates[] = {
    .01, .026, .04,     .08, .1, .11, .15, .19, .24, .3, .37, .44, .51,         // QPSK
    .075, .1, .15,      .3, .33, .37, .42, .48, .54, .6,                        // 16QAM
    .1075, .143, .215,  .43, .45, .5, .55, .6, .65, .7, .75, .8, .85, .89, .92, // 64QAM
};
// clang-format on
constexpr int kCrcBits = 24;

// Code block segmentation, TS 36.212, 5.1.2.
struct CodeBlocks
{
    explicit CodeBlocks(int bits)
        : count(bits <= kLongest ? 1 : (bits - 1) / (kLongest - kCrcBits) + 1),
          size(count == 1 ? bits : (bits - 1) / count + 1 + kCrcBits)
    {
    }

    static constexpr int kLongest = 6144;
    int count;
    int size;
};

// The mutual information at which a curve loses this share of its code blocks.
inline double
InformationAt(int curve, int size, double errorRate = 0.5)
{
    double low = 0;
    double high = 1;
    while (high - low > 1e-5)
    {
        double middle = (low + high) / 2;
        (LteMiErrorModel::MappingMiBler(middle, curve, size) > errorRate ? low : high) = middle;
    }
    return high;
}

// The chance that a block is still undecoded after `attempts`, whose mutual information per code
// bit adds up to `information`.
inline double
LenasErrorRate(int mcs, int bytes, int attempts, double information)
{
    int modulation = (mcs > MI_QPSK_MAX_ID) + (mcs > MI_16QAM_MAX_ID);
    int below = mcs + kExtraCurves * (modulation + 1);
    double rate = kCurveRates[below] / attempts;
    while (kCurveRates[below] > rate + 1e-9)
    {
        --below;
    }
    auto [count, size] = CodeBlocks(8 * bytes);
    double mean = information / attempts;
    if (rate > kCurveRates[below] + 1e-9)
    {
        double way = (rate - kCurveRates[below]) / (kCurveRates[below + 1] - kCurveRates[below]);
        mean -= way * (InformationAt(below + 1, size) - InformationAt(below, size));
    }
    return 1 - std::pow(1 - LteMiErrorModel::MappingMiBler(mean, below, size), count);
}

// The uplink's own modulations (TS 36.213, table 8.6.1-1) and code rates.
class TrueCurves
{
  public:
    // Per code bit, on a flat channel.
    double Information(int mcs, double sinr)
    {
        bool isPastTable = Modulation(mcs) == 1 && sinr > kEndOf16Qam;
        m_flat[0] = isPastTable ? kEndOf16Qam : sinr;
        double information = LteMiErrorModel::Mib(m_flat, m_firstRb, kLenasMcs[Modulation(mcs)]);
        return isPastTable ? 1 - std::pow(1 - information, std::pow(sinr / kEndOf16Qam, kGrowth))
                           : information;
    }

    // As LenasErrorRate.
    double ErrorRate(int mcs, int rbs, int bytes, int attempts, double information)
    {
        int64_t key = ((int64_t(bytes) * 128 + rbs) * 32 + mcs) * 16 + attempts;
        auto known = m_curves.find(key);
        if (known == m_curves.end())
        {
            known = m_curves.emplace(key, Interpolate(mcs, rbs, bytes, attempts)).first;
        }
        auto [midpoint, width, codeBlocks] = known->second;
        double each = std::erfc((information / attempts - midpoint) / width / std::numbers::sqrt2);
        return 1 - std::pow(1 - each / 2, codeBlocks);
    }

  private:
    struct Curve
    {
        double midpoint;
        double width;
        int codeBlocks;
    };

    static constexpr int kSymbolsPerRb = 144; // 12 subcarriers, and 12 of 14 symbols carry data
    static constexpr int kLenasMcs[] = {MI_QPSK_MAX_ID, MI_16QAM_MAX_ID, MI_64QAM_MAX_ID};
    static constexpr int kFirstCurve[] = {0, 13, 23, 38};
    static constexpr double kOneWidthOut = 0.158655; // the error rate there: a curve is Gaussian

    // LENA's table for 16QAM ends at 0.76 and then jumps to 1, which the downlink's rates never
    // notice. MCS 19 and 20 need more than that. The power continues the table's last decibel.
    static constexpr double kEndOf16Qam = 9.99;
    static constexpr double kGrowth = 0.735;

    static int Modulation(int mcs)
    {
        return (mcs > 10) + (mcs > 20);
    }

    static Curve Interpolate(int mcs, int rbs, int bytes, int attempts)
    {
        int modulation = Modulation(mcs);
        CodeBlocks blocks(8 * bytes + kCrcBits);
        double codeBits = kSymbolsPerRb * rbs * 2 * (modulation + 1) * attempts;
        double rate = blocks.count * blocks.size / codeBits;
        int below = kFirstCurve[modulation];
        while (below + 2 < kFirstCurve[modulation + 1] && kCurveRates[below + 1] <= rate)
        {
            ++below;
        }
        double inside = std::clamp(rate, kCurveRates[below], kCurveRates[below + 1]);
        double way = (inside - kCurveRates[below]) / (kCurveRates[below + 1] - kCurveRates[below]);
        auto at = [&](double errorRate) {
            return std::lerp(InformationAt(below, blocks.size, errorRate),
                             InformationAt(below + 1, blocks.size, errorRate),
                             way);
        };
        // Past a modulation's last curve, the midpoint rises by as much as the rate.
        return {at(0.5) + rate - inside, at(kOneWidthOut) - at(0.5), blocks.count};
    }

    SpectrumValue m_flat{LteSpectrumValueHelper::GetSpectrumModel(18100, 6)};
    std::vector<int> m_firstRb{0};
    std::unordered_map<int64_t, Curve> m_curves;
};
} // namespace csrap
