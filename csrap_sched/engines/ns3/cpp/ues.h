// What C++ and Python share about the UEs of all cells.
#pragma once

#include "records.h"

#include "ns3/lte-ue-net-device.h"
#include "ns3/lte-ue-phy.h"
#include "ns3/lte-ue-rrc.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <unordered_map>
#include <vector>

namespace csrap
{
using namespace ns3;

inline int
NowTti()
{
    return Simulator::Now().GetNanoSeconds() / 1000000;
}

template <class Value>
Value*
At(uint64_t address)
{
    return reinterpret_cast<Value*>(address);
}

class Ues
{
  public:
    void Share(const Shared& arrays)
    {
        count = arrays.ues;
        rbs = arrays.rbs;
        m_snr = At<float>(arrays.snr);
        m_interference = At<float>(arrays.interference);
        m_gain = At<float>(arrays.gain);
        m_status = At<int32_t>(arrays.status);
    }

    void Add(LteUeNetDevice* device)
    {
        m_ueOfPhy[PeekPointer(device->GetPhy()->GetUlSpectrumPhy())] = devices.size();
        m_ueOfPhy[PeekPointer(device->GetPhy()->GetDlSpectrumPhy())] = devices.size();
        devices.push_back(device);
    }

    // -1 if it is no UE's.
    int OwnerOf(const SpectrumPhy* phy) const
    {
        auto found = m_ueOfPhy.find(phy);
        return found == m_ueOfPhy.end() ? -1 : found->second;
    }

    int32_t& Status(Field field, int ue)
    {
        return m_status[field * count + ue];
    }

    // [rb], in dB: the last sounding report.
    float* Snr(int ue)
    {
        return m_snr + ue * rbs;
    }

    // [rb], in dB over the noise: as the UE's cell has lately measured it.
    const float* Interference(int ue)
    {
        return m_interference + Status(CELL, ue) * rbs;
    }

    // A run's lowest SINR at the sounded power, against its cell's measured interference.
    float Worst(int ue, int start, int length)
    {
        const float* snr = Snr(ue);
        const float* interference = Interference(ue);
        float worst = INFINITY;
        for (int rb = start; rb < start + length; ++rb)
        {
            worst = std::min(worst, snr[rb] - interference[rb]);
        }
        return worst;
    }

    float Gain(int ue, int length) const
    {
        return m_gain[ue * (rbs + 1) + length];
    }

    void Forget(int ue)
    {
        Status(RNTI, ue) = Status(BACKLOG, ue) = 0;
        Status(SOUNDED_TTI, ue) = kNever;
        std::fill_n(Snr(ue), rbs, -INFINITY);
    }

    int count = 0;
    int rbs = 0;
    std::vector<LteUeNetDevice*> devices;

  private:
    float* m_snr = nullptr;
    float* m_interference = nullptr;
    float* m_gain = nullptr;
    int32_t* m_status = nullptr;
    std::unordered_map<const SpectrumPhy*, int> m_ueOfPhy;
};
} // namespace csrap
