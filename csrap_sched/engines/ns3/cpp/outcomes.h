// Follows every uplink grant to its outcome, whichever scheduler made it.
#pragma once

#include "backlog.h"
#include "receiver.h"

#include "ns3/ff-mac-common.h"
#include "ns3/lte-radio-bearer-tag.h"
#include "ns3/packet.h"

#include <functional>

namespace csrap
{
// The records of all cells, in the order of their events.
struct Log
{
    // Returns how many of that kind there are, and moves them only if all fit.
    int Take(int kind, uint64_t to, size_t room)
    {
        auto take = [=]<class Record>(std::vector<Record>& records) -> int {
            size_t count = records.size();
            if (count <= room)
            {
                std::ranges::copy(records, At<Record>(to));
                records.clear();
            }
            return count;
        };
        return kind == TRANSMISSIONS ? take(transmissions)
               : kind == RECEPTIONS  ? take(receptions)
               : kind == DROPPED     ? take(dropped)
                                     : take(sightings);
    }

    std::vector<Transmission> transmissions;
    std::vector<Reception> receptions;
    std::vector<DroppedGrant> dropped;
    std::vector<Sighting> sightings;
    std::function<void(const Transmission&)> onEnded; // gets each block's last attempt
};

class Outcomes
{
  public:
    Outcomes(Cell& cell, Combiner& harq, Log& log)
        : m_cell(cell),
          m_ues(cell.ues),
          m_harq(harq),
          m_log(log)
    {
    }

    void OnSent(int ue, double powerDbm)
    {
        if (auto* block = Find(inFlight.OnAir(), m_cell.RntiOf(ue)))
        {
            block->power = powerDbm;
        }
    }

    void OnDecoded(Ptr<const Packet> pdu)
    {
        LteRadioBearerTag tag;
        pdu->PeekPacketTag(tag);
        if (auto* block = Find(inFlight.OnAir(), tag.GetRnti()))
        {
            block->payload += pdu->GetSize();
        }
    }

    void OnReception(PhyReceptionStatParameters row)
    {
        m_log.receptions.push_back({int32_t(row.m_timestamp),
                                    m_cell.UeOf(row.m_rnti),
                                    m_cell.index,
                                    row.m_rnti,
                                    row.m_mcs,
                                    row.m_size,
                                    row.m_rv,
                                    row.m_ndi,
                                    row.m_correctness});
    }

    void BeginTrigger(const std::vector<UlInfoListElement_s>& feedback)
    {
        answered.swap(inFlight.Due());
        inFlight.Due().clear();
        for (const auto& item : feedback)
        {
            if (auto* block = Find(answered, item.m_rnti))
            {
                block->outcome = item.m_receptionStatus == UlInfoListElement_s::Ok ? OK : LOST;
            }
        }
        for (auto& block : answered)
        {
            Learn(block);
        }
    }

    void OnGrant(const UlDciListElement_s& dci, int change, int probe, Receiver& receiver)
    {
        Transmission block{.tti = NowTti() + kGrantDelay,
                           .ue = m_cell.UeOf(dci.m_rnti),
                           .cell = m_cell.index,
                           .rnti = dci.m_rnti,
                           .start = dci.m_rbStart,
                           .length = dci.m_rbLen,
                           .mcs = dci.m_mcs,
                           .bytes = dci.m_tbSize,
                           .change = change,
                           .probe = probe};
        if (block.ue < 0)
        {
            return;
        }
        block.predicted =
            m_ues.Worst(block.ue, block.start, block.length) + m_ues.Gain(block.ue, block.length);
        if (auto* failed = dci.m_ndi == 0 ? Find(answered, dci.m_rnti) : nullptr)
        {
            failed->outcome = RETRIED;
            block.attempt = failed->attempt + 1;
            block.information = receiver.Information(*failed);
        }
        m_ues.Status(GRANTED_RBS, block.ue) += block.length;
        backlog::OnGrant(m_ues, block);
        inFlight.Due().push_back(block);
    }

    void EndTrigger()
    {
        for (const auto& block : answered)
        {
            if (block.outcome == LOST)
            {
                m_harq.Forget(block.rnti);
                ++m_ues.Status(LOST_BLOCKS, block.ue);
            }
            if ((block.outcome == LOST || block.outcome == OK) && m_log.onEnded)
            {
                m_log.onEnded(block);
            }
            m_log.transmissions.push_back(block);
        }
    }

    InFlight inFlight;
    // Those that this trigger's feedback is about. A failed one is LOST until it is granted again.
    Blocks answered;

  private:
    void Learn(Transmission& block)
    {
        if (block.outcome == EMPTY)
        {
            block.measured = NAN;
        }
        if (block.attempt > 0)
        {
            // Silence on a retransmission means that the UE missed the DCI.
            block.outcome = block.outcome == EMPTY ? LOST : block.outcome;
            return;
        }
        m_ues.Status(ACKS, block.ue) += block.outcome == OK;
        m_ues.Status(PROBE_ACKS, block.ue) += block.outcome == OK && block.probe;
        m_ues.Status(NACKS, block.ue) += block.outcome == LOST;
        backlog::OnFirstAnswer(m_ues, block);
    }

    Cell& m_cell;
    Ues& m_ues;
    Combiner& m_harq;
    Log& m_log;
};
} // namespace csrap
