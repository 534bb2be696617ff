// The interference of cells that exist only as their UEs' random grants.
//
// In every subframe, each such cell cuts the band into runs, and grants each run with the chance
// `load` to one of its UEs. The draws depend on the seed and the subframe alone, so every
// scheduler meets the same ones.
#pragma once

#include "antennas.h"

#include <array>

namespace csrap
{
class Background
{
  public:
    Background(const BackgroundDraw& draw, const Fading& fading, int liveCells, int rbs)
        : m_draw(draw),
          m_fading(fading),
          m_liveCells(liveCells),
          m_rbs(rbs),
          m_responses(Fading::Responses(draw.responses, draw.responseCount, rbs))
    {
        for (size_t i = 0; i < m_fades.size(); ++i)
        {
            m_fades[i] = draw.fades ? -std::log((i + 0.5) / m_fades.size()) : 1;
        }
    }

    // Adds to heard[live cell][rb], in W/Hz. `subframe` counts from the measured window.
    void Add(int subframe, double* heard) const
    {
        ForEachRun(subframe, [&](auto... run) { AddRun(run..., heard); });
    }

    // The same runs, to each live cell's antennas. `noise` is in W/Hz.
    void Add(int subframe, std::vector<Antennas>& antennas, double noise) const
    {
        ForEachRun(subframe, [&](auto... run) { AddRun(run..., antennas, noise); });
    }

  private:
    template <class Visit>
    void ForEachRun(int subframe, Visit visit) const
    {
        const auto* firstUe = At<int32_t>(m_draw.firstUe);
        int stop = m_rbs - m_draw.edgeRbs;
        uint64_t state = m_draw.key + uint64_t(int64_t(subframe)) * kPerSubframe * kGolden;
        for (int cell = 0; cell < m_draw.cells; ++cell)
        {
            int ues = firstUe[cell + 1] - firstUe[cell];
            int start = m_draw.edgeRbs - Next(state) % m_draw.runRbs;
            for (; ues > 0 && start < stop; start += m_draw.runRbs)
            {
                uint64_t draw = Next(state);
                if ((draw >> 32) < m_draw.load * 0x1p32)
                {
                    int first = std::max<int>(start, m_draw.edgeRbs);
                    int end = std::min<int>(start + m_draw.runRbs, stop);
                    visit(firstUe[cell] + uint32_t(draw) % ues, first, end, draw);
                }
            }
        }
    }

    static constexpr uint64_t kGolden = 0x9e3779b97f4a7c15;
    static constexpr uint64_t kPerSubframe = 1 << 20; // more draws than a subframe takes

    // SplitMix64, by Steele, Lea and Flood: any place in its sequence can be jumped to.
    static uint64_t Next(uint64_t& state)
    {
        uint64_t z = state += kGolden;
        z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
        z = (z ^ z >> 27) * 0x94d049bb133111eb;
        return z ^ z >> 31;
    }

    // Another UE sends in each subframe, so its fade to each site is a fresh Rayleigh draw.
    void AddRun(int ue, int first, int end, uint64_t state, double* heard) const
    {
        const double* density = At<double>(m_draw.densities) + size_t(ue) * m_liveCells;
        const double* scale = At<double>(m_draw.rbScale);
        double fade = 1;
        for (int cell = 0, site = -1; cell < m_liveCells; ++cell)
        {
            if (m_fading.SiteOf(cell) != site)
            {
                site = m_fading.SiteOf(cell);
                fade = m_fades[Next(state) % m_fades.size()];
            }
            for (int rb = first; rb < end; ++rb)
            {
                heard[cell * m_rbs + rb] += fade * density[cell] * scale[rb];
            }
        }
    }

    // Here each antenna of each cell gets a fresh multipath fade, so the run is not flat.
    void AddRun(int ue,
                int first,
                int end,
                uint64_t state,
                std::vector<Antennas>& antennas,
                double noise) const
    {
        const double* density = At<double>(m_draw.densities) + size_t(ue) * m_liveCells;
        double power[kRow] = {};
        std::fill(power + first, power + end, 1 / noise);
        for (int cell = 0; cell < m_liveCells; ++cell)
        {
            const Response* h[kMaxAntennas];
            for (int antenna = 0; antenna < m_fading.Antennas(); ++antenna)
            {
                h[antenna] = &m_responses[Next(state) % m_responses.size()];
            }
            antennas[cell].AddOther(h, power, density[cell], first, end);
        }
    }

    BackgroundDraw m_draw;
    const Fading& m_fading;
    int m_liveCells;
    int m_rbs;
    std::vector<Response> m_responses;
    std::array<float, 4096> m_fades; // the quantiles of a Rayleigh fade's power
};
} // namespace csrap
