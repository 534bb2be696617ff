// Applies to the uplink the fading that world/radio/fading.py draws, by the same formula.
#pragma once

#include "lanes.h"
#include "uplink.h"

#include "ns3/lte-spectrum-signal-parameters.h"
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

constexpr int kMaxRbs = 100;
constexpr int kRow = kMaxRbs + kLanes; // values by RB, with room to read whole lanes from any
constexpr int kMaxTaps = 9;
constexpr int kMaxAntennas = 4;

template <int Count>
struct Complexes
{
    double re[Count];
    double im[Count];
};

using Taps = Complexes<kMaxTaps>;
using Response = Complexes<kRow>;

// Each UE has a fade to each antenna of each site.
class Fading : public SpectrumPropagationLossModel
{
  public:
    Fading(Uplink& uplink, const FadingDraw& draw)
        : m_ues(uplink.ues),
          m_draw(draw),
          m_siteOf(At<int32_t>(draw.siteOf), uplink.stations.size()),
          m_steering(Responses(draw.steering, draw.taps, uplink.ues.rbs)),
          m_zeroTti(uplink.Clock().zeroTti),
          m_fadesData(!uplink.shared.receiver)
    {
        for (auto& station : uplink.stations)
        {
            auto place = station.cell.enb->GetUlSpectrumPhy()->GetMobility();
            m_siteAt[PeekPointer(place)] = m_siteOf[station.cell.index];
        }
    }

    // From a numpy array, complex double [row][rb].
    static std::vector<Response> Responses(uint64_t address, int rows, int rbs)
    {
        std::vector<Response> responses(rows);
        const double* value = At<double>(address);
        for (auto& response : responses)
        {
            for (int rb = 0; rb < rbs; ++rb)
            {
                response.re[rb] = *value++;
                response.im[rb] = *value++;
            }
        }
        return responses;
    }

    int SiteOf(int cell) const
    {
        return m_siteOf[cell];
    }

    int Antennas() const
    {
        return m_draw.antennas;
    }

    CSRAP_WIDE Taps TapsOf(int ue, int site, int antenna) const
    {
        double seconds = (NowTti() - m_zeroTti) * 1e-3;
        size_t link = (size_t(ue) * m_draw.sites + site) * m_draw.antennas + antenna;
        const double* speeds = At<double>(m_draw.speeds) + link * m_draw.taps * m_draw.rays;
        const double* phases = At<double>(m_draw.phases) + link * m_draw.taps * m_draw.rays;
        if (m_draw.rays == 1) // no fading
        {
            double angle = *speeds * seconds + *phases;
            return {{std::cos(angle)}, {std::sin(angle)}};
        }
        Taps taps;
        for (int tap = 0; tap < m_draw.taps; ++tap) // each has a ray per lane
        {
            Lanes re;
            Lanes im;
            CosSin(Load(speeds + kLanes * tap) * seconds + Load(phases + kLanes * tap), re, im);
            taps.re[tap] = Total(re);
            taps.im[tap] = Total(im);
        }
        return taps;
    }

    // As they arrive at a cell of that site that is not the UE's own: by the same paths, but with
    // other phases.
    Taps Turned(const Taps& taps, int cell, int antenna) const
    {
        const double* turn =
            At<double>(m_draw.turns) + 2 * (cell * m_draw.antennas + antenna) * m_draw.taps;
        Taps turned;
        for (int tap = 0; tap < m_draw.taps; ++tap, turn += 2)
        {
            turned.re[tap] = taps.re[tap] * turn[0] - taps.im[tap] * turn[1];
            turned.im[tap] = taps.re[tap] * turn[1] + taps.im[tap] * turn[0];
        }
        return turned;
    }

    // Fills in the RBs from `first` up to `end`, and a few behind.
    CSRAP_WIDE void Respond(const Taps& taps, int first, int end, Response& response) const
    {
        for (int rb = first; rb < end; rb += kLanes)
        {
            Lanes x = {};
            Lanes y = {};
            for (int tap = 0; tap < m_draw.taps; ++tap)
            {
                Lanes re = Load(m_steering[tap].re + rb);
                Lanes im = Load(m_steering[tap].im + rb);
                x += taps.re[tap] * re - taps.im[tap] * im;
                y += taps.re[tap] * im + taps.im[tap] * re;
            }
            Store(response.re + rb, x);
            Store(response.im + rb, y);
        }
    }

    // Multiplies power[rb] by the link's gain, summed over the antennas.
    void Apply(int ue, int site, double* power, int first, int end) const
    {
        Response h[kMaxAntennas];
        for (int antenna = 0; antenna < m_draw.antennas; ++antenna)
        {
            Respond(TapsOf(ue, site, antenna), first, end, h[antenna]);
        }
        for (int rb = first; rb < end; ++rb)
        {
            double gain = 0;
            for (const auto& each : std::span(h, m_draw.antennas))
            {
                gain += each.re[rb] * each.re[rb] + each.im[rb] * each.im[rb];
            }
            power[rb] *= gain;
        }
    }

  private:
    Ptr<SpectrumValue> DoCalcRxPowerSpectralDensity(Ptr<const SpectrumSignalParameters> signal,
                                                    Ptr<const MobilityModel>,
                                                    Ptr<const MobilityModel> enb) const override
    {
        // The channel made this copy of the spectrum for this receiver alone.
        Ptr<SpectrumValue> psd = signal->psd;
        if (!m_fadesData && typeid(*signal) == typeid(LteSpectrumSignalParametersDataFrame))
        {
            return psd;
        }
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

    const Ues& m_ues;
    FadingDraw m_draw;
    std::span<const int32_t> m_siteOf; // by cell
    std::vector<Response> m_steering;  // by tap
    std::unordered_map<const MobilityModel*, int> m_siteAt;
    int m_zeroTti;
    bool m_fadesData; // our receiver fades the data itself, which leaves the sounding
};
} // namespace csrap
