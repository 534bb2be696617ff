// For our receiver: takes each block to its own cell's antennas, and as interference to all others.
#pragma once

#include "interference.h"

namespace csrap
{
class AntennaSums : public Interference
{
  public:
    AntennaSums(Uplink& uplink, const Fading& fading, const BackgroundDraw& others, bool rejects)
        : Interference(uplink, fading, others),
          antennas(m_cells, Antennas(fading.Antennas(), rejects))
    {
    }

    void OnData(int ue, Ptr<SpectrumSignalParameters> signal) override
    {
        const auto& psd = *signal->psd;
        auto [first, end] = Occupied(psd);
        int own = m_uplink.ues.Status(CELL, ue);
        int count = m_fading.Antennas();
        const double* gain = At<double>(m_links.gains) + size_t(ue) * m_cells;
        double power[kRow] = {};
        std::transform(psd.ConstValuesBegin() + first,
                       psd.ConstValuesBegin() + end,
                       power + first,
                       [&](double density) { return density / m_links.noise; });
        Taps taps[kMaxAntennas];
        Response responses[kMaxAntennas];
        const Response* h[] = {responses, responses + 1, responses + 2, responses + 3};
        for (int cell = 0, site = -1; cell < m_cells; ++cell)
        {
            if (gain[cell] < kNoPath)
            {
                continue;
            }
            // A site's cells are numbered together.
            bool isNewSite = std::exchange(site, m_fading.SiteOf(cell)) != m_fading.SiteOf(cell);
            for (int i = 0; i < count; ++i)
            {
                if (isNewSite)
                {
                    taps[i] = m_fading.TapsOf(ue, site, i);
                }
                m_fading.Respond(cell == own ? taps[i] : m_fading.Turned(taps[i], cell, i),
                                 first,
                                 end,
                                 responses[i]);
            }
            if (cell == own)
            {
                antennas[cell].AddWanted(h, power, gain[cell], first, end);
            }
            else
            {
                antennas[cell].AddOther(h, power, gain[cell], first, end);
            }
        }
    }

    std::vector<Antennas> antennas; // by cell

  private:
    static constexpr double kNoPath = 1e-30; // a gain

    void Gather(int subframe, std::vector<double>& heard) override
    {
        m_background.Add(subframe, antennas, m_links.noise);
        for (int cell = 0; cell < m_cells; ++cell)
        {
            for (int rb = 0; rb < m_rbs; ++rb)
            {
                heard[cell * m_rbs + rb] = antennas[cell].Heard(rb) * m_links.noise;
            }
            antennas[cell].Combine(m_rbs);
        }
    }
};
} // namespace csrap
