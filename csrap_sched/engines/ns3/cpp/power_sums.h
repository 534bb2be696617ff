// For LENA's receiver: sums the powers that each cell hears from the others.
//
// If the channel keeps other cells' signals from an eNB, the sum takes their place, as one signal,
// which saves the channel's work for each pair.
#pragma once

#include "interference.h"

#include "ns3/lte-spectrum-phy.h"

namespace csrap
{
class PowerSums : public Interference
{
  public:
    using Interference::Interference;

    void OnData(int ue, Ptr<SpectrumSignalParameters> signal) override
    {
        int own = m_uplink.ues.Status(CELL, ue);
        m_ownSignal[own] = signal;
        auto [first, end] = Occupied(*signal->psd);
        const double* gain = At<double>(m_links.gains) + size_t(ue) * m_cells;
        double faded[kMaxRbs];
        for (int cell = 0, site = -1; cell < m_cells; ++cell)
        {
            if (cell == own)
            {
                continue;
            }
            if (m_fading.SiteOf(cell) != site) // a site's cells are numbered together
            {
                site = m_fading.SiteOf(cell);
                std::copy_n(signal->psd->ConstValuesBegin() + first, end - first, faded + first);
                m_fading.Apply(ue, site, faded, first, end);
            }
            for (int rb = first; rb < end; ++rb)
            {
                m_fromLive[cell * m_rbs + rb] += gain[cell] * faded[rb];
            }
        }
    }

  private:
    void Gather(int subframe, std::vector<double>& heard) override
    {
        m_background.Add(subframe, heard.data());
        for (int cell = 0; cell < m_cells; ++cell)
        {
            if (auto own = std::exchange(m_ownSignal[cell], nullptr)) // else nothing is decoded
            {
                Inject(cell, *own, heard);
            }
        }
        std::ranges::transform(m_fromLive, heard, heard.begin(), std::plus());
        std::ranges::fill(m_fromLive, 0);
    }

    // As a data frame of no cell, which disturbs the data and leaves the sounding alone.
    void Inject(int cell, const SpectrumSignalParameters& own, std::vector<double>& background)
    {
        auto signal = Create<LteSpectrumSignalParametersDataFrame>();
        signal->cellId = 0;
        signal->duration = own.duration;
        signal->psd = Create<SpectrumValue>(own.psd->GetSpectrumModel());
        auto density = signal->psd->ValuesBegin();
        for (int i = cell * m_rbs; i < (cell + 1) * m_rbs; ++i)
        {
            *density++ = background[i] + (m_links.summed ? m_fromLive[i] : 0);
        }
        m_uplink.stations[cell].cell.enb->GetUlSpectrumPhy()->StartRx(signal);
    }

    std::vector<double> m_fromLive = std::vector<double>(m_cells * m_rbs);   // [cell][rb], in W/Hz
    std::vector<Ptr<SpectrumSignalParameters>> m_ownSignal{size_t(m_cells)}; // any of this subframe
};
} // namespace csrap
