// The uplink's side of the bridge: calls Python once per frame for all cells, and issues its
// answer as each cell's DCIs.
#pragma once

#include "placer.h"

#include "ns3/lte-amc.h"

#include <chrono>
#include <deque>

namespace csrap
{
// One cell's part.
struct Station
{
    Station(Ues& ues, int index, Log& log, const Rules& rules)
        : cell(ues, index),
          monitor(cell, log),
          placer(cell, log, rules)
    {
    }

    Cell cell;
    Monitor monitor;
    Placer placer;
    std::function<void()> answerTrigger; // set by the cell's Bridge
};

class Uplink
{
  public:
    Uplink()
    {
        current = this;
    }

    // Cells are numbered in the order of their installation, as ns-3's cell ids are.
    Station& AddStation()
    {
        return stations.emplace_back(ues, stations.size(), log, rules);
    }

    // All cells trigger at one instant, each just after its own reports have come. So a frame is
    // decided in the last trigger of its first subframe, which then answers for every cell.
    void OnTrigger(Station& station,
                   const FfMacSchedSapProvider::SchedUlTriggerReqParameters& trigger)
    {
        station.monitor.BeginTrigger(trigger.m_ulInfoList);
        m_slot = (trigger.m_sfnSf & 0xF) - 1;
        if (m_slot != 0 || !schedule)
        {
            station.answerTrigger();
        }
        else if (++m_triggered == stations.size())
        {
            m_triggered = 0;
            DecideFrame();
            for (auto& each : stations)
            {
                each.answerTrigger();
            }
        }
    }

    std::vector<UlDciListElement_s> Grants(Station& station, RbSet msg3)
    {
        std::vector<UlDciListElement_s> dcis;
        for (const auto& grant : station.placer.Place(m_slot, msg3, station.monitor.Answered()))
        {
            UlDciListElement_s dci{};
            dci.m_rnti = ues.Status(RNTI, grant.ue);
            dci.m_rbStart = grant.start;
            dci.m_rbLen = grant.length;
            dci.m_mcs = grant.mcs;
            dci.m_tbSize = m_amc->GetUlTbSizeFromMcs(grant.mcs, grant.length) / 8;
            dci.m_ndi = grant.attempt == 0; // in LENA a flag, not a toggle
            station.monitor.OnGrant(dci, grant.change, grant.probe);
            dcis.push_back(dci);
        }
        return dcis;
    }

    // RNTIs come in the order of attachment, and change on reconnection and handover.
    void MapRntis()
    {
        for (int ue = 0; ue < ues.count; ++ue)
        {
            auto rrc = ues.devices[ue]->GetRrc();
            int rnti = rrc->GetState() == LteUeRrc::CONNECTED_NORMALLY ? rrc->GetRnti() : 0;
            Cell& before = stations[ues.Status(CELL, ue)].cell;
            if (rnti == ues.Status(RNTI, ue) && (rnti == 0 || rrc->GetCellId() == before.id))
            {
                continue;
            }
            before.Map(ues.Status(RNTI, ue), -1);
            ues.Forget(ue);
            if (int cell = rnti ? CellOfId(rrc->GetCellId()) : -1; cell >= 0)
            {
                ues.Status(RNTI, ue) = rnti;
                ues.Status(CELL, ue) = cell;
                stations[cell].cell.Map(rnti, ue);
            }
        }
    }

    // -1 if ns-3's id is that of no cell of ours.
    int CellOfId(uint16_t id) const
    {
        auto found = std::ranges::find(stations, id, [](auto& each) { return each.cell.id; });
        return found == stations.end() ? -1 : found->cell.index;
    }

    // ns-3 builds schedulers by type name, so this is how a new Bridge finds its Uplink.
    static inline Uplink* current = nullptr;

    Ues ues;
    Log log;
    Rules rules;
    std::deque<Station> stations;
    const PlannedGrant* plan = nullptr;
    int (*schedule)(int) = nullptr;
    std::string stockType;
    bool stock = false;          // only observe the stock scheduler
    bool isDownlinkIdle = false; // nothing more will be sent on it, so it need not be scheduled
    double pythonSeconds = 0;
    std::function<void()> onFrame;

  private:
    void DecideFrame()
    {
        MapRntis();
        auto began = std::chrono::steady_clock::now();
        int count = schedule(NowTti() + kGrantDelay);
        for (const auto* row = plan; row < plan + count; ++row)
        {
            stations[ues.Status(CELL, row->ue)].placer.Add(*row);
        }
        for (Field counter : {ACKS, NACKS, LOST_BLOCKS, PROBE_ACKS})
        {
            std::fill_n(&ues.Status(counter, 0), ues.count, 0);
        }
        pythonSeconds +=
            std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
        if (onFrame)
        {
            onFrame();
        }
    }

    Ptr<LteAmc> m_amc = CreateObject<LteAmc>();
    int m_slot = 0;
    size_t m_triggered = 0;
};
} // namespace csrap
