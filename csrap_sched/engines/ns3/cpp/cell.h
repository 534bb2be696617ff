// The state that C++ and Python share, and the map from RNTIs to UEs.
#pragma once

#include "records.h"

#include "ns3/lte-enb-phy.h"
#include "ns3/lte-ue-net-device.h"
#include "ns3/lte-ue-rrc.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cstdint>
#include <vector>

namespace csrap
{
using namespace ns3;

inline int
NowTti()
{
    return Simulator::Now().GetNanoSeconds() / 1000000;
}

class Cell
{
  public:
    // Python owns the arrays: sinr[ue][rb], gain[ue][length] and status[field][ue].
    void Share(int ueCount, int rbCount, uintptr_t sinr, uintptr_t gain, uintptr_t status)
    {
        ues = ueCount;
        rbs = rbCount;
        m_sinr = reinterpret_cast<float*>(sinr);
        m_gain = reinterpret_cast<float*>(gain);
        m_status = reinterpret_cast<int32_t*>(status);
    }

    // RNTIs come in the order of attachment and change on reconnection.
    void MapRntis()
    {
        for (int ue = 0; ue < ues; ++ue)
        {
            auto rrc = devices[ue]->GetRrc();
            int rnti = rrc->GetState() == LteUeRrc::CONNECTED_NORMALLY ? rrc->GetRnti() : 0;
            if (rnti != At(RNTI, ue))
            {
                Forget(ue);
                At(RNTI, ue) = rnti;
                m_ueOfRnti.resize(std::max<size_t>(m_ueOfRnti.size(), rnti + 1), -1);
                m_ueOfRnti[rnti] = ue;
            }
        }
    }

    int UeOf(uint16_t rnti) const
    {
        return rnti > 0 && rnti < m_ueOfRnti.size() ? m_ueOfRnti[rnti] : -1;
    }

    int32_t& At(Field field, int ue)
    {
        return m_status[field * ues + ue];
    }

    float* Sinr(int ue)
    {
        return m_sinr + ue * rbs;
    }

    float Worst(int ue, int start, int length)
    {
        return *std::min_element(Sinr(ue) + start, Sinr(ue) + start + length);
    }

    float Gain(int ue, int length) const
    {
        return m_gain[ue * (rbs + 1) + length];
    }

    int ues = 0;
    int rbs = 0;
    LteEnbPhy* enb = nullptr;
    std::vector<LteUeNetDevice*> devices;

  private:
    void Forget(int ue)
    {
        if (At(RNTI, ue) > 0)
        {
            m_ueOfRnti[At(RNTI, ue)] = -1;
        }
        At(RNTI, ue) = At(BACKLOG, ue) = 0;
        At(SOUNDED_TTI, ue) = kNever;
        std::fill_n(Sinr(ue), rbs, -INFINITY);
    }

    float* m_sinr = nullptr;
    float* m_gain = nullptr;
    int32_t* m_status = nullptr;
    std::vector<int> m_ueOfRnti;
};
} // namespace csrap
