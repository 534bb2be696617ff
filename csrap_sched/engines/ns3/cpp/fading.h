// Applies to the uplink the fading that world/radio/fading.py draws, by the same formula.
#pragma once

#include "cell.h"

#include "ns3/node.h"
#include "ns3/spectrum-phy.h"
#include "ns3/spectrum-propagation-loss-model.h"
#include "ns3/spectrum-signal-parameters.h"

namespace csrap
{
class Fading : public SpectrumPropagationLossModel
{
  public:
    struct Draw
    {
        int firstNode; // UEs have consecutive node ids
        int zeroTti;
        int taps;
        int rays;
        const double* speeds;
        const double* phases;
        const double* steering;
    };

    explicit Fading(const Draw& draw)
        : m_draw(draw)
    {
    }

  private:
    Ptr<SpectrumValue> DoCalcRxPowerSpectralDensity(Ptr<const SpectrumSignalParameters> signal,
                                                    Ptr<const MobilityModel>,
                                                    Ptr<const MobilityModel>) const override
    {
        // The channel made this copy of the spectrum for this receiver alone.
        Ptr<SpectrumValue> psd = signal->psd;
        double* power = &*psd->ValuesBegin();
        int rbs = psd->GetValuesN();
        if (std::all_of(power, power + rbs, [](double p) { return p == 0; }))
        {
            return psd; // control messages only
        }
        int ue = signal->txPhy->GetDevice()->GetNode()->GetId() - m_draw.firstNode;
        double seconds = (NowTti() - m_draw.zeroTti) * 1e-3;
        double re[kMaxTaps] = {};
        double im[kMaxTaps] = {};
        for (int tap = 0, i = ue * m_draw.taps * m_draw.rays; tap < m_draw.taps; ++tap)
        {
            for (int ray = 0; ray < m_draw.rays; ++ray, ++i)
            {
                double angle = m_draw.speeds[i] * seconds + m_draw.phases[i];
                re[tap] += std::cos(angle);
                im[tap] += std::sin(angle);
            }
        }
        for (int rb = 0; rb < rbs; ++rb)
        {
            double x = 0;
            double y = 0;
            for (int tap = 0; tap < m_draw.taps && power[rb] > 0; ++tap)
            {
                const double* weight = m_draw.steering + 2 * (tap * rbs + rb);
                x += re[tap] * weight[0] - im[tap] * weight[1];
                y += re[tap] * weight[1] + im[tap] * weight[0];
            }
            power[rb] *= x * x + y * y;
        }
        return psd;
    }

    int64_t DoAssignStreams(int64_t) override
    {
        return 0;
    }

    static constexpr int kMaxTaps = 9;

    Draw m_draw;
};
} // namespace csrap
