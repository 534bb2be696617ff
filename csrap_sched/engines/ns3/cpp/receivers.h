// Our receiver in every live cell: takes each block to its own cell's antennas, and as interference
// to those of all others.
#pragma once

#include "background.h"

namespace csrap
{
class Receivers
{
  public:
    Receivers(Ues& ues, const Fading& fading, const CrossLinks& links, int cells, bool rejects)
        : antennas(cells, Antennas(fading.Antennas(), rejects)),
          m_ues(ues),
          m_fading(fading),
          m_links(links)
    {
    }

    // A UE starts to send a block.
    void OnData(int ue, const SpectrumValue& psd)
    {
        auto [first, end] = Occupied(psd);
        int own = m_ues.Status(CELL, ue);
        int cells = antennas.size();
        int count = m_fading.Antennas();
        const double* gain = At<double>(m_links.gains) + size_t(ue) * cells;
        double power[kRow] = {};
        std::transform(psd.ConstValuesBegin() + first,
                       psd.ConstValuesBegin() + end,
                       power + first,
                       [&](double density) { return density / m_links.noise; });
        Taps taps[kMaxAntennas];
        Response responses[kMaxAntennas];
        const Response* h[] = {responses, responses + 1, responses + 2, responses + 3};
        for (int cell = 0, site = -1; cell < cells; ++cell)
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

    // Once all of a subframe's blocks have begun. Adds the interference to heard[cell][rb], in
    // W/Hz.
    void Combine(const Background& background, int subframe, double* heard)
    {
        background.Add(subframe, antennas, m_links.noise);
        for (auto& cell : antennas)
        {
            for (int rb = 0; rb < m_ues.rbs; ++rb)
            {
                *heard++ += cell.Heard(rb) * m_links.noise;
            }
            cell.Combine(m_ues.rbs);
        }
    }

    std::vector<Antennas> antennas; // by cell

  private:
    static constexpr double kNoPath = 1e-30; // a gain

    Ues& m_ues;
    const Fading& m_fading;
    CrossLinks m_links;
};
} // namespace csrap
