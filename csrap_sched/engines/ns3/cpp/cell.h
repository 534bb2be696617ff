// One eNB, and the map from its RNTIs to UEs. RNTIs start at 1 in every cell.
#pragma once

#include "ues.h"

#include "ns3/lte-enb-phy.h"

namespace csrap
{
class Cell
{
  public:
    Cell(Ues& allUes, int number)
        : ues(allUes),
          index(number)
    {
    }

    int UeOf(uint16_t rnti) const
    {
        return rnti > 0 && rnti < m_ueOfRnti.size() ? m_ueOfRnti[rnti] : -1;
    }

    // With -1, the RNTI is free again.
    void Map(uint16_t rnti, int ue)
    {
        m_ueOfRnti.resize(std::max<size_t>(m_ueOfRnti.size(), rnti + 1), -1);
        m_ueOfRnti[rnti] = ue;
    }

    // 0 unless the UE is connected to this cell.
    int RntiOf(int ue) const
    {
        return ues.Status(CELL, ue) == index ? ues.Status(RNTI, ue) : 0;
    }

    Ues& ues;
    const int index;
    uint16_t id = 0; // ns-3's
    LteEnbPhy* enb = nullptr;

  private:
    std::vector<int> m_ueOfRnti;
};
} // namespace csrap
