// LENA's BLER curves, and a block's error rate by them at the downlink's code rates.
#pragma once

#include "ns3/lte-mi-error-model.h"

#include <cmath>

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
} // namespace csrap
