// Applies to the uplink the fading that world/radio/fading.py draws, by the same formula.
#pragma once

#include "uplink.h"

#include "ns3/mobility-model.h"
#include "ns3/spectrum-propagation-loss-model.h"
#include "ns3/spectrum-signal-parameters.h"

#include <span>

namespace csrap
{
// The RBs from the first that has power to the last.
inline std::pair<int, int>
Occupied(const SpectrumValue& psd)
{
    int first = 0;
    int end = psd.GetValuesN();
    const double* power = &*psd.ConstValuesBegin();
    while (first < end && power[first] == 0)
    {
        ++first;
    }
    while (first < end && power[end - 1] == 0)
    {
        --end;
    }
    return {first, end};
}

// Each UE has a fade to each site, which that site's cells share.
class Fading : public SpectrumPropagationLossModel
{
  public:
    Fading(Uplink& uplink, const FadingDraw& draw)
        : m_ues(uplink.ues),
          m_draw(draw),
          m_siteOf(At<int32_t>(draw.siteOf), uplink.stations.size())
    {
        for (auto& station : uplink.stations)
        {
            auto place = station.cell.enb->GetUlSpectrumPhy()->GetMobility();
            m_siteAt[PeekPointer(place)] = m_siteOf[station.cell.index];
        }
    }

    int SiteOf(int cell) const
    {
        return m_siteOf[cell];
    }

    // Multiplies power[rb] by the link's gain, from `first` up to `end`.
    void Apply(int ue, int site, double* power, int first, int end) const
    {
        double seconds = (NowTti() - m_draw.zeroTti) * 1e-3;
        double re[kMaxTaps] = {};
        double im[kMaxTaps] = {};
        const double* speeds = At<double>(m_draw.speeds);
        const double* phases = At<double>(m_draw.phases);
        size_t i = (size_t(ue) * m_draw.sites + site) * m_draw.taps * m_draw.rays;
        for (int tap = 0; tap < m_draw.taps; ++tap)
        {
            for (int ray = 0; ray < m_draw.rays; ++ray, ++i)
            {
                double angle = speeds[i] * seconds + phases[i];
                re[tap] += std::cos(angle);
                im[tap] += std::sin(angle);
            }
        }
        for (int rb = first; rb < end; ++rb)
        {
            double x = 0;
            double y = 0;
            for (int tap = 0; tap < m_draw.taps; ++tap)
            {
                const double* weight = At<double>(m_draw.steering) + 2 * (tap * m_ues.rbs + rb);
                x += re[tap] * weight[0] - im[tap] * weight[1];
                y += re[tap] * weight[1] + im[tap] * weight[0];
            }
            power[rb] *= x * x + y * y;
        }
    }

  private:
    Ptr<SpectrumValue> DoCalcRxPowerSpectralDensity(Ptr<const SpectrumSignalParameters> signal,
                                                    Ptr<const MobilityModel>,
                                                    Ptr<const MobilityModel> enb) const override
    {
        // The channel made this copy of the spectrum for this receiver alone.
        Ptr<SpectrumValue> psd = signal->psd;
        if (auto [first, end] = Occupied(*psd); first < end) // else it has control messages only
        {
            int ue = m_ues.OwnerOf(PeekPointer(signal->txPhy));
            Apply(ue, m_siteAt.at(PeekPointer(enb)), &*psd->ValuesBegin(), first, end);
        }
        return psd;
    }

    int64_t DoAssignStreams(int64_t) override
    {
        return 0;
    }

    static constexpr int kMaxTaps = 9;

    const Ues& m_ues;
    FadingDraw m_draw;
    std::span<const int32_t> m_siteOf; // by cell
    std::unordered_map<const MobilityModel*, int> m_siteAt;
};
} // namespace csrap
