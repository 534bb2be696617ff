// Sounds several UEs of a cell in one subframe, which LENA cannot. A report is read straight from
// the channel, and is rounded as LENA's are.
#pragma once

#include "fading.h"

namespace csrap
{
class Sounder
{
  public:
    Sounder(Uplink& uplink, const Fading& fading, const SoundingPlan& plan)
        : m_ues(uplink.ues),
          m_fading(fading),
          m_plan(plan),
          m_lossDb(At<ReceiverRules>(uplink.shared.receiver)->soundingLossDb),
          m_turns(plan.periodMs)
    {
        uplink.takesLenasSounding = false;
        std::vector<int> inCell(uplink.stations.size());
        for (int ue = 0; ue < m_ues.count; ++ue)
        {
            m_turns[inCell[m_ues.Status(CELL, ue)]++ % plan.periodMs].push_back(ue);
        }
        Simulator::Schedule(MicroSeconds(kLastSymbolUs), &Sounder::Tick, this);
    }

  private:
    static constexpr int kLastSymbolUs = 929;

    void Tick()
    {
        Simulator::Schedule(MilliSeconds(1), &Sounder::Tick, this);
        for (int ue : m_turns[NowTti() % m_plan.periodMs])
        {
            if (m_ues.Status(RNTI, ue))
            {
                Sound(ue);
            }
        }
    }

    void Sound(int ue)
    {
        double snr[kMaxRbs];
        std::fill_n(snr, m_ues.rbs, At<double>(m_plan.atOneAntenna)[ue]);
        m_fading.Apply(ue, m_fading.SiteOf(m_ues.Status(CELL, ue)), snr, 0, m_ues.rbs);
        std::transform(snr, snr + m_ues.rbs, m_ues.Snr(ue), [this](float each) {
            return std::trunc(float(80 / M_LN10) * std::log(each)) / 8 - m_lossDb;
        });
        m_ues.Status(SOUNDED_TTI, ue) = NowTti();
    }

    Ues& m_ues;
    const Fading& m_fading;
    SoundingPlan m_plan;
    float m_lossDb;
    std::vector<std::vector<int>> m_turns; // the UEs of each subframe of the period
};
} // namespace csrap
