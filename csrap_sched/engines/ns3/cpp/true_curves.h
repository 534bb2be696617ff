// A block's error rate at the uplink's own modulation (TS 36.213, table 8.6.1-1) and code rate.
//
// It needs no data but LENA's. Each of its curves is Gaussian in the mutual information per code
// bit, and its midpoint and width are interpolated by the code rate.
#pragma once

#include "curves.h"

#include "ns3/lte-spectrum-value-helper.h"

#include <algorithm>
#include <numbers>
#include <unordered_map>

namespace csrap
{
class TrueCurves
{
  public:
    // Per code bit, on a flat channel.
    double Information(int mcs, double sinr)
    {
        bool isPastTable = ModulationOf(mcs) == QAM16 && sinr > kEndOf16Qam;
        m_flat[0] = isPastTable ? kEndOf16Qam : sinr;
        double known = LteMiErrorModel::Mib(m_flat, m_firstRb, kLenasMcs[ModulationOf(mcs)]);
        return isPastTable ? 1 - std::pow(1 - known, std::pow(sinr / kEndOf16Qam, kGrowth)) : known;
    }

    // As LenasErrorRate.
    double ErrorRate(int mcs, int rbs, int bytes, int attempts, double information)
    {
        CodeBlocks blocks(8 * bytes + kCrcBits);
        int64_t key = ((int64_t(bytes) * 128 + rbs) * 32 + mcs) * 16 + attempts;
        auto known = m_curves.find(key);
        if (known == m_curves.end())
        {
            double codeBits = kSymbolsPerRb * rbs * kBitsPerSymbol[ModulationOf(mcs)] * attempts;
            double rate = blocks.count * blocks.size / codeBits;
            known = m_curves.emplace(key, AtRate(ModulationOf(mcs), rate, blocks.size)).first;
        }
        auto [midpoint, width] = known->second;
        double each = std::erfc((information / attempts - midpoint) / width / std::numbers::sqrt2);
        return 1 - std::pow(1 - each / 2, blocks.count);
    }

  private:
    struct Curve
    {
        double midpoint;
        double width;
        bool operator==(const Curve&) const = default;
    };

    enum Modulation
    {
        QPSK,
        QAM16,
        QAM64,
    };

    static constexpr int kSymbolsPerRb = 144; // 12 subcarriers, and 12 of 14 symbols carry data
    static constexpr int kBitsPerSymbol[] = {2, 4, 6};
    static constexpr int kLenasMcs[] = {MI_QPSK_MAX_ID, MI_16QAM_MAX_ID, MI_64QAM_MAX_ID};
    static constexpr int kFirstCurve[] = {0, 13, 23, 38};
    // The sizes of code block for which LENA may have a curve. It has all for the last three.
    static constexpr int kSizes[] = {40, 104, 160, 256, 512, 1024, 2560, 4032, 6144};
    static constexpr int kFirstFullSize = 6;
    // LENA's table for 16QAM ends at 0.76 and then jumps to 1, which the downlink's rates never
    // notice. MCS 19 and 20 need more than that. The power continues the table's last decibel.
    static constexpr double kEndOf16Qam = 9.99;
    static constexpr double kGrowth = 0.735;

    static Modulation ModulationOf(int mcs)
    {
        return mcs > 20 ? QAM64 : mcs > 10 ? QAM16 : QPSK;
    }

    static Curve AtRate(Modulation modulation, double rate, int size)
    {
        int below = kFirstCurve[modulation];
        while (below + 2 < kFirstCurve[modulation + 1] && kCurveRates[below + 1] <= rate)
        {
            ++below;
        }
        double last = kCurveRates[below + 1];
        double way = (std::min(rate, last) - kCurveRates[below]) / (last - kCurveRates[below]);
        Curve curve = Between(ForBlock(below, size), ForBlock(below + 1, size), way);
        // Past a modulation's last curve, the midpoint rises as that of 64QAM does.
        if (rate > last)
        {
            curve.midpoint += modulation == QAM64 ? rate - last
                                                  : AtRate(QAM64, rate, size).midpoint -
                                                        AtRate(QAM64, last, size).midpoint;
        }
        return curve;
    }

    static Curve Between(Curve from, Curve to, double way)
    {
        return {std::lerp(from.midpoint, to.midpoint, way), std::lerp(from.width, to.width, way)};
    }

    // Where LENA has no curve for a short block, it takes that of a longer and better one. We
    // estimate it instead. What a block loses by being short goes by 1 / sqrt(bits).
    static Curve ForBlock(int curve, int bits)
    {
        int size = std::max<int>(std::ranges::upper_bound(kSizes, bits) - kSizes - 1, 0);
        if (Has(curve, size))
        {
            return Lenas(curve, size);
        }
        auto loss = [](int each) { return 1 / std::sqrt(each); };
        double way =
            (loss(bits) - loss(kSizes[size])) / (loss(kSizes[size + 1]) - loss(kSizes[size]));
        return Between(AtSize(curve, size), AtSize(curve, size + 1), way);
    }

    // A size loses as many widths as it does on the nearest curve below that has it.
    static Curve AtSize(int curve, int size)
    {
        int longer = size;
        while (!Has(curve, longer))
        {
            ++longer;
        }
        int other = curve;
        while (!Has(other, size))
        {
            --other;
        }
        Curve own = Lenas(curve, longer);
        Curve from = Lenas(other, longer);
        Curve to = Lenas(other, size);
        double scale = own.width / from.width;
        return {own.midpoint + (to.midpoint - from.midpoint) * scale, to.width * scale};
    }

    static bool Has(int curve, int size)
    {
        return size >= kFirstFullSize || Lenas(curve, size) != Lenas(curve, size + 1);
    }

    static Curve Lenas(int curve, int size)
    {
        constexpr double kOneWidthOut = 0.158655; // the error rate there
        static Curve known[std::size(kCurveRates)][std::size(kSizes)] = {};
        if (Curve& own = known[curve][size]; own.width == 0)
        {
            own.midpoint = InformationAt(curve, kSizes[size]);
            own.width = InformationAt(curve, kSizes[size], kOneWidthOut) - own.midpoint;
        }
        return known[curve][size];
    }

    SpectrumValue m_flat{LteSpectrumValueHelper::GetSpectrumModel(18100, 6)};
    std::vector<int> m_firstRb{0};
    std::unordered_map<int64_t, Curve> m_curves;
};
} // namespace csrap
