// The uplink's side of the bridge: calls Python once per frame for all cells, and issues its
// answer as each cell's DCIs.
#pragma once

#include "station.h"

#include "ns3/lte-amc.h"
#include "ns3/lte-enb-net-device.h"
#include "ns3/lte-spectrum-signal-parameters.h"
#include "ns3/net-device-container.h"

#include <chrono>
#include <deque>

namespace csrap
{
// Gets the TTI at which a frame goes on air, and returns the number of rows that it planned.
using Schedule = int (*)(int);

class Uplink
{
  public:
    Uplink(const char* type, bool onlyObserves, Schedule schedule)
        : stockType(type),
          isStock(onlyObserves),
          m_schedule(schedule)
    {
        current = this;
    }

    ~Uplink()
    {
        current = current == this ? nullptr : current;
    }

    // The eNBs are those of the Bridges, in order. Plain LENA has none, and is not listened to.
    void Join(const Shared& arrays, const NetDeviceContainer& enbs, const NetDeviceContainer& all)
    {
        ues.Share(shared = arrays);
        rules = *At<Rules>(shared.rules);
        m_offsetsDb.resize(ues.count);
        for (uint32_t i = 0; i < all.GetN(); ++i)
        {
            ues.Add(PeekPointer(DynamicCast<LteUeNetDevice>(all.Get(i))));
        }
        for (uint32_t i = 0; i < enbs.GetN(); ++i)
        {
            auto& station = m_schedule ? stations[i] : AddStation();
            auto enb = DynamicCast<LteEnbNetDevice>(enbs.Get(i));
            station.cell.id = enb->GetCellId();
            station.cell.enb = PeekPointer(enb->GetPhy());
            m_schedule ? station.Listen() : void();
        }
        if (m_schedule)
        {
            Channel()->TraceConnectWithoutContext("TxSigParams",
                                                  MakeCallback(&Uplink::OnSignal, this));
        }
    }

    Ptr<SpectrumChannel> Channel() const
    {
        return stations[0].cell.enb->GetUlSpectrumPhy()->GetChannel();
    }

    csrap::Clock& Clock() const
    {
        return *At<csrap::Clock>(shared.clock);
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
        station.outcomes.BeginTrigger(trigger.m_ulInfoList);
        m_slot = (trigger.m_sfnSf & 0xF) - 1;
        if (m_slot != 0 || NowTti() < firstTti)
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
        for (const auto& grant : station.placer.Place(m_slot, msg3, station.outcomes.answered))
        {
            UlDciListElement_s dci{};
            dci.m_rnti = ues.Status(RNTI, grant.ue);
            dci.m_rbStart = grant.start;
            dci.m_rbLen = grant.length;
            dci.m_mcs = grant.mcs;
            dci.m_tbSize = m_amc->GetUlTbSizeFromMcs(grant.mcs, grant.length) / 8;
            dci.m_ndi = grant.attempt == 0; // in LENA a flag, not a toggle
            station.outcomes.OnGrant(dci, grant.change, grant.probe, *station.receiver);
            dcis.push_back(dci);
        }
        return dcis;
    }

    // RNTIs come in the order of attachment, and change on reconnection and handover. Returns how
    // many UEs are connected.
    int MapRntis()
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
        return ues.count - std::count(&ues.Status(RNTI, 0), &ues.Status(RNTI, ues.count), 0);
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
    Shared shared{};
    const std::string stockType;
    const bool isStock;          // whether that has the uplink too
    int firstTti = INT_MAX;      // from which Python is asked
    bool isDownlinkIdle = false; // nothing more will be sent on it, so it need not be scheduled
    bool takesLenasSounding = true;
    std::function<void()> onFrame;
    std::function<void(int, Ptr<SpectrumSignalParameters>)> onData; // a UE starts to send a block

  private:
    static constexpr double kRbHz = 180e3;

    void OnSignal(Ptr<SpectrumSignalParameters> signal)
    {
        auto* data = dynamic_cast<LteSpectrumSignalParametersDataFrame*>(PeekPointer(signal));
        if (int ue = data && data->packetBurst ? ues.OwnerOf(PeekPointer(data->txPhy)) : -1;
            ue >= 0)
        {
            double dbm = 10 * std::log10(Sum(*data->psd) * kRbHz) + 30;
            stations[ues.Status(CELL, ue)].outcomes.OnSent(ue, dbm);
            if (onData)
            {
                onData(ue, signal);
            }
        }
    }

    // New offsets hold from half a subframe before the frame goes on air.
    void FollowPowers()
    {
        std::span wanted(At<double>(shared.powerOffsets), ues.count);
        if (!std::ranges::equal(wanted, m_offsetsDb))
        {
            std::ranges::copy(wanted, m_offsetsDb.begin());
            Simulator::Schedule(MilliSeconds(kGrantDelay) - MicroSeconds(500), [this] {
                for (int ue = 0; ue < ues.count; ++ue)
                {
                    PuschOffsetDb(*ues.devices[ue]->GetPhy()->GetUplinkPowerControl()) =
                        m_offsetsDb[ue];
                }
            });
        }
    }

    void DecideFrame()
    {
        MapRntis();
        auto began = std::chrono::steady_clock::now();
        int count = m_schedule(NowTti() + kGrantDelay);
        FollowPowers();
        const auto* plan = At<PlannedGrant>(shared.plan);
        for (const auto* row = plan; row < plan + count; ++row)
        {
            stations[ues.Status(CELL, row->ue)].placer.Add(*row);
        }
        for (Field counter : {ACKS, NACKS, LOST_BLOCKS, PROBE_ACKS})
        {
            std::fill_n(&ues.Status(counter, 0), ues.count, 0);
        }
        Clock().pythonSeconds +=
            std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
        if (onFrame)
        {
            onFrame();
        }
    }

    Schedule m_schedule;
    std::vector<double> m_offsetsDb; // by UE
    Ptr<LteAmc> m_amc = CreateObject<LteAmc>();
    int m_slot = 0;
    size_t m_triggered = 0;
};
} // namespace csrap
