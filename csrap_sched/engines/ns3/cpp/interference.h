// What each live cell hears from all others, per RB and subframe. Each receiver sums it its own
// way.
#pragma once

#include "background.h"

namespace csrap
{
class Interference
{
  public:
    Interference(Uplink& uplink, const Fading& fading, const BackgroundDraw& background)
        : m_uplink(uplink),
          m_fading(fading),
          m_links(*At<CrossLinks>(uplink.shared.links)),
          m_cells(uplink.stations.size()),
          m_rbs(uplink.ues.rbs),
          m_background(background, fading, m_cells, m_rbs),
          m_heard(m_cells * m_rbs)
    {
        Simulator::Schedule(MilliSeconds(1), &Interference::Tick, this);
    }

    virtual ~Interference() = default;

    // A UE starts to send a block.
    virtual void OnData(int ue, Ptr<SpectrumSignalParameters> signal) = 0;

  protected:
    // Once all of a subframe's blocks have begun. Fills heard[cell][rb], in W/Hz, from zero.
    virtual void Gather(int subframe, std::vector<double>& heard) = 0;

    Uplink& m_uplink;
    const Fading& m_fading;
    CrossLinks m_links;
    int m_cells;
    int m_rbs;
    Background m_background;

  private:
    // The UEs' events of this instant were all queued a subframe ago, so they come before Measure.
    void Tick()
    {
        Simulator::ScheduleNow(&Interference::Measure, this);
        Simulator::Schedule(MilliSeconds(1), &Interference::Tick, this);
    }

    void Measure()
    {
        int subframe = NowTti() - m_uplink.Clock().zeroTti;
        Gather(subframe, m_heard);
        bool inWindow = subframe >= 0 && subframe < m_uplink.Clock().windowTtis;
        for (int i = 0; i < m_cells * m_rbs; ++i)
        {
            double overNoise = std::exchange(m_heard[i], 0) / m_links.noise;
            At<double>(m_links.lately)[i] += overNoise;
            At<double>(m_links.window)[i] += inWindow * overNoise;
        }
        std::for_each_n(At<int32_t>(m_links.samples), m_cells, [](auto& count) { ++count; });
    }

    std::vector<double> m_heard;
};
} // namespace csrap
