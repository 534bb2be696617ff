// Our receiver's verdict on each block: the equaliser's SINR, on the uplink's true curves.
//
// LENA still does the decoding. It is handed an SINR that it cannot misjudge.
#pragma once

#include "combining.h"
#include "records.h"
#include "sinr_formulas.h"
#include "true_curves.h"

namespace csrap
{
class Decoder
{
  public:
    // `combined` is [rb], from our antennas. Without it, the SINR is that of LENA's channel.
    Decoder(LteSpectrumPhy& phy,
            Combiner& harq,
            TrueCurves& curves,
            const ReceiverRules& rules,
            const double* combined)
        : soundingLossDb(rules.soundingLossDb),
          m_phy(phy),
          m_harq(harq),
          m_curves(curves),
          m_kept(std::pow(10, -rules.lossDb / 10)),
          m_combined(combined)
    {
    }

    // Each block gets its SINR, and its information then includes this attempt.
    void Decide(std::vector<Transmission>& blocks, const SpectrumValue& lenas)
    {
        sinr.resize(lenas.GetValuesN());
        for (size_t rb = 0; rb < sinr.size(); ++rb)
        {
            sinr[rb] = m_kept * (m_combined ? m_combined[rb] : std::max(lenas[rb], 0.));
        }
        m_verdicts = lenas;
        for (auto& block : blocks)
        {
            double equalised = EqualisedSinr(std::span(sinr).subspan(block.start, block.length));
            bool decodes = equalised > 0 && Decodes(block, equalised); // its UE may send nothing
            block.measured = 10 * std::log10(equalised);
            std::fill_n(m_verdicts.ValuesBegin() + block.start, block.length, decodes * kFlawless);
            if (block.attempt > 0)
            {
                m_harq.Impose(block.rnti, decodes);
            }
        }
        m_phy.UpdateSinrPerceived(m_verdicts);
    }

    const float soundingLossDb;
    std::vector<double> sinr; // [rb]: of the last subframe with data, before the equaliser

  private:
    static constexpr double kFlawless = 1e9;

    bool Decodes(Transmission& block, double equalised)
    {
        auto errorRate = [&](int attempts) {
            return m_curves.ErrorRate(
                block.mcs, block.length, block.bytes, attempts, block.information);
        };
        double before = block.attempt > 0 ? errorRate(block.attempt) : 1;
        block.information += m_curves.Information(block.mcs, equalised);
        return m_harq.Decodes(before, errorRate(block.attempt + 1));
    }

    LteSpectrumPhy& m_phy;
    Combiner& m_harq;
    TrueCurves& m_curves;
    double m_kept; // of the SINR, by the implementation loss
    const double* m_combined;
    SpectrumValue m_verdicts;
};
} // namespace csrap
