// What each live cell hears from all others, per RB and subframe.
//
// The sum is what the cell measures. If the channel keeps other cells' signals from an eNB, the sum
// also takes their place, as one signal, which saves the channel's work for each pair.
#pragma once

#include "receivers.h"

#include "ns3/lte-spectrum-phy.h"
#include "ns3/lte-spectrum-signal-parameters.h"

namespace csrap
{
class Interference
{
  public:
    Interference(Uplink& uplink,
                 const Fading& fading,
                 const CrossLinks& links,
                 const BackgroundDraw& background)
        : m_uplink(uplink),
          m_fading(fading),
          m_links(links),
          m_cells(uplink.stations.size()),
          m_rbs(uplink.ues.rbs),
          m_background(background, fading, m_cells, m_rbs),
          m_fromLive(m_cells * m_rbs),
          m_fromBackground(m_cells * m_rbs),
          m_ownSignal(m_cells)
    {
        Simulator::Schedule(MilliSeconds(1), &Interference::Tick, this);
    }

    // From here on, LENA's own sums are not used.
    const Receivers& AddReceivers(bool rejects)
    {
        return m_receivers.emplace(m_uplink.ues, m_fading, m_links, m_cells, rejects);
    }

    // A UE starts to send a block.
    void OnData(int ue, Ptr<SpectrumSignalParameters> signal)
    {
        if (m_receivers)
        {
            return m_receivers->OnData(ue, *signal->psd);
        }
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
    // The UEs' events of this instant were all queued a subframe ago, so they come before Deliver.
    void Tick()
    {
        Simulator::ScheduleNow(&Interference::Deliver, this);
        Simulator::Schedule(MilliSeconds(1), &Interference::Tick, this);
    }

    void Deliver()
    {
        int subframe = NowTti() - m_links.zeroTti;
        if (m_receivers)
        {
            m_receivers->Combine(m_background, subframe, m_fromLive.data());
        }
        else
        {
            m_background.Add(subframe, m_fromBackground.data());
        }
        bool inWindow = subframe >= 0 && subframe < m_links.windowTtis;
        double* lately = At<double>(m_links.lately);
        double* window = At<double>(m_links.window);
        for (int i = 0; i < m_cells * m_rbs; ++i)
        {
            double overNoise = (m_fromLive[i] + m_fromBackground[i]) / m_links.noise;
            lately[i] += overNoise;
            window[i] += inWindow * overNoise;
        }
        for (int cell = 0; cell < m_cells; ++cell)
        {
            ++At<int32_t>(m_links.samples)[cell];
            if (auto own = std::exchange(m_ownSignal[cell], nullptr)) // else nothing is decoded
            {
                Inject(cell, *own);
            }
        }
        std::ranges::fill(m_fromLive, 0);
        std::ranges::fill(m_fromBackground, 0);
    }

    // As a data frame of no cell, which disturbs the data and leaves the sounding alone.
    void Inject(int cell, const SpectrumSignalParameters& own)
    {
        auto signal = Create<LteSpectrumSignalParametersDataFrame>();
        signal->cellId = 0;
        signal->duration = own.duration;
        signal->psd = Create<SpectrumValue>(own.psd->GetSpectrumModel());
        auto density = signal->psd->ValuesBegin();
        for (int i = cell * m_rbs; i < (cell + 1) * m_rbs; ++i)
        {
            *density++ = m_fromBackground[i] + (m_links.summed ? m_fromLive[i] : 0);
        }
        m_uplink.stations[cell].cell.enb->GetUlSpectrumPhy()->StartRx(signal);
    }

    Uplink& m_uplink;
    const Fading& m_fading;
    CrossLinks m_links;
    int m_cells;
    int m_rbs;
    Background m_background;
    std::optional<Receivers> m_receivers;
    std::vector<double> m_fromLive; // [cell][rb], in W/Hz
    std::vector<double> m_fromBackground;
    std::vector<Ptr<SpectrumSignalParameters>> m_ownSignal; // by cell: any of this subframe
};
} // namespace csrap
