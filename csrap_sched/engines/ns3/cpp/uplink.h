// The uplink's side of the bridge: calls Python once per frame and issues its answer as DCIs.
#pragma once

#include "placer.h"

#include "ns3/lte-amc.h"

#include <chrono>

namespace csrap
{
class Uplink
{
  public:
    Uplink()
    {
        current = this;
    }

    const std::vector<Transmission>& BeginTrigger(
        const FfMacSchedSapProvider::SchedUlTriggerReqParameters& trigger)
    {
        const auto& answered = monitor.BeginTrigger(trigger.m_ulInfoList);
        m_slot = (trigger.m_sfnSf & 0xF) - 1;
        if (m_slot == 0 && schedule)
        {
            cell.MapRntis();
            auto began = std::chrono::steady_clock::now();
            int count = schedule(NowTti() + kGrantDelay);
            placer.Load(plan, count);
            for (int ue = 0; ue < cell.ues; ++ue)
            {
                cell.At(ACKS, ue) = cell.At(NACKS, ue) = cell.At(PROBE_ACKS, ue) = 0;
            }
            pythonSeconds +=
                std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
            if (onFrame)
            {
                onFrame();
            }
        }
        return answered;
    }

    std::vector<UlDciListElement_s> Grants(RbSet msg3, const std::vector<Transmission>& answered)
    {
        std::vector<UlDciListElement_s> dcis;
        for (const auto& grant : placer.Place(m_slot, msg3, answered))
        {
            UlDciListElement_s dci{};
            dci.m_rnti = cell.At(RNTI, grant.ue);
            dci.m_rbStart = grant.start;
            dci.m_rbLen = grant.length;
            dci.m_mcs = grant.mcs;
            dci.m_tbSize = m_amc->GetUlTbSizeFromMcs(grant.mcs, grant.length) / 8;
            dci.m_ndi = grant.attempt == 0; // in LENA a flag, not a toggle
            monitor.OnGrant(dci, grant.change, grant.probe);
            dcis.push_back(dci);
        }
        return dcis;
    }

    // ns-3 builds schedulers by type name, so this is how a new Bridge finds its Uplink.
    static inline Uplink* current = nullptr;

    Cell cell;
    Monitor monitor{cell};
    Placer placer{cell};
    const PlannedGrant* plan = nullptr;
    int (*schedule)(int) = nullptr;
    std::string stockType;
    bool stock = false; // only observe the stock scheduler
    double pythonSeconds = 0;
    std::function<void()> onFrame;

  private:
    Ptr<LteAmc> m_amc = CreateObject<LteAmc>();
    int m_slot = 0;
};
} // namespace csrap
