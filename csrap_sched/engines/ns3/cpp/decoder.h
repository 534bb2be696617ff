// Our receiver's verdict on each block: the equaliser's SINR, on the uplink's true curves.
//
// LENA still does the decoding. It is handed an SINR that it cannot misjudge.
#pragma once

#include "antennas.h"
#include "true_curves.h"

namespace csrap
{
class Decoder : public Receiver
{
  public:
    // `combined` is [rb], from our antennas. Without it, the SINR is that of LENA's channel.
    Decoder(Station& station,
            TrueCurves& curves,
            const ReceiverRules& rules,
            const double* combined)
        : Receiver(station.harq, rules.soundingLossDb),
          m_phy(*station.cell.enb->GetUlSpectrumPhy()),
          m_curves(curves),
          m_kept(std::pow(10, -rules.lossDb / 10)),
          m_combined(combined)
    {
    }

    bool HasASay(const Blocks&) const override
    {
        return true;
    }

    // Each block gets its SINR, and its information then includes this attempt.
    void Decide(Blocks& blocks, const SpectrumValue& lenas) override
    {
        m_sinr.resize(lenas.GetValuesN());
        for (size_t rb = 0; rb < m_sinr.size(); ++rb)
        {
            m_sinr[rb] = m_kept * (m_combined ? m_combined[rb] : std::max(lenas[rb], 0.));
        }
        m_verdicts = lenas;
        for (auto& block : blocks)
        {
            double equalised = EqualisedSinr(std::span(m_sinr).subspan(block.start, block.length));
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

    void OnReport(Blocks&, std::vector<uint16_t>& report, bool isRead) override
    {
        for (size_t rb = 0; isRead && rb < m_sinr.size(); ++rb)
        {
            report[rb] = LteFfConverter::double2fpS11dot3(10 * std::log10(m_sinr[rb]));
        }
    }

    float Information(const Transmission& failed) override
    {
        return failed.information;
    }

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
    TrueCurves& m_curves;
    double m_kept; // of the SINR, by the implementation loss
    const double* m_combined;
    std::vector<double> m_sinr; // [rb]: of the last subframe with data, before the equaliser
    SpectrumValue m_verdicts;
};

// `antennas` is by cell, or null.
inline void
UseOurReceiver(Uplink& uplink, TrueCurves& curves, const Antennas* antennas)
{
    const auto& rules = *At<ReceiverRules>(uplink.shared.receiver);
    for (auto& station : uplink.stations)
    {
        const double* combined = antennas ? antennas[station.cell.index].Sinr() : nullptr;
        station.receiver = std::make_unique<Decoder>(station, curves, rules, combined);
    }
}
} // namespace csrap
