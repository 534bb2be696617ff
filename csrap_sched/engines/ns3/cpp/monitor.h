// Follows every uplink grant to its outcome, whichever scheduler made it.
#pragma once

#include "cell.h"
#include "decoder.h"

#include "ns3/ff-mac-sched-sap.h"
#include "ns3/lte-common.h"
#include "ns3/lte-radio-bearer-tag.h"
#include "ns3/lte-vendor-specific-parameters.h"
#include "ns3/packet.h"

#include <functional>
#include <optional>

namespace csrap
{
using CqiReport = FfMacSchedSapProvider::SchedUlCqiInfoReqParameters;

// The records of all cells, in the order of their events.
struct Log
{
    std::vector<Transmission> transmissions;
    std::vector<Reception> receptions;
    std::vector<DroppedGrant> dropped;
    std::function<void(const Transmission&)> onEnded; // gets each block's last attempt
};

class Monitor
{
  public:
    Monitor(Cell& cell, Log& log)
        : m_cell(cell),
          m_ues(cell.ues),
          m_log(log)
    {
    }

    // Call once the cell has its eNB.
    void Listen()
    {
        auto phy = m_cell.enb->GetUlSpectrumPhy();
        phy->TraceConnectWithoutContext("RxEndOk", MakeCallback(&Monitor::OnDecoded, this));
        phy->TraceConnectWithoutContext("UlPhyReception",
                                        MakeCallback(&Monitor::OnReception, this));
        m_combiner.emplace(*m_cell.enb, m_cell.index);
        auto hook = Create<BeforeDecoding>([this] {
            return m_decoder ||
                   std::ranges::any_of(OnAir(), [](auto& block) { return block.attempt > 0; });
        });
        hook->AddCallback(MakeCallback(&Monitor::OnSinr, this));
        phy->AddDataSinrChunkProcessor(hook);
    }

    // After Listen.
    void AddDecoder(TrueCurves& curves, const ReceiverRules& rules, const double* combined)
    {
        m_decoder.emplace(*m_cell.enb->GetUlSpectrumPhy(), *m_combiner, curves, rules, combined);
    }

    void OnCqi(const CqiReport& report)
    {
        const auto& sinr = report.m_ulCqi.m_sinr;
        if (report.m_ulCqi.m_type == UlCqi_s::PUSCH && !m_decoder)
        {
            for (auto& block : Due())
            {
                block.measured = INFINITY;
                for (int rb = block.start; rb < block.start + block.length; ++rb)
                {
                    block.measured = std::min(block.measured, Decibels(sinr[rb]));
                }
            }
            return;
        }
        if (int ue = Sounder(report); ue >= 0)
        {
            float lossDb = m_decoder ? m_decoder->soundingLossDb : 0;
            std::ranges::transform(
                sinr, m_ues.Snr(ue), [=](auto s) { return Decibels(s) - lossDb; });
            m_ues.Status(SOUNDED_TTI, ue) = NowTti() - 1;
        }
    }

    // After OnCqi. A stock scheduler picks its MCS from the reports alone, so they must hold the
    // interference, and be those of our receiver.
    CqiReport ForStock(CqiReport report)
    {
        if (report.m_ulCqi.m_type == UlCqi_s::PUSCH && m_decoder)
        {
            std::ranges::transform(m_decoder->sinr, report.m_ulCqi.m_sinr.begin(), [](double sinr) {
                return LteFfConverter::double2fpS11dot3(10 * std::log10(sinr));
            });
        }
        if (int ue = Sounder(report); ue >= 0)
        {
            for (int rb = 0; rb < m_ues.rbs; ++rb)
            {
                float sinr = m_ues.Snr(ue)[rb] - m_ues.Interference(ue)[rb];
                report.m_ulCqi.m_sinr[rb] = LteFfConverter::double2fpS11dot3(sinr);
            }
        }
        return report;
    }

    // A report is 5 TTIs old, and misses exactly the grants that still await their feedback.
    void OnBufferReport(const MacCeListElement_s& report)
    {
        int ue = m_cell.UeOf(report.m_rnti);
        if (ue < 0 || report.m_macCeType != MacCeListElement_s::BSR)
        {
            return;
        }
        m_ues.Status(BACKLOG, ue) = 0;
        for (uint8_t level : report.m_macCeValue.m_bufferStatus)
        {
            m_ues.Status(BACKLOG, ue) += BufferSizeLevelBsr::BsrId2BufferSize(level);
        }
        for (const auto& blocks : m_inFlight)
        {
            for (const auto& block : blocks)
            {
                if (block.ue == ue)
                {
                    Deduct(block);
                }
            }
        }
    }

    void OnSent(int ue, double powerDbm)
    {
        if (auto* block = Find(OnAir(), m_cell.RntiOf(ue)))
        {
            block->power = powerDbm;
        }
    }

    void OnSinr(const SpectrumValue& sinr)
    {
        if (m_decoder)
        {
            return m_decoder->Decide(OnAir(), sinr);
        }
        for (const auto& block : OnAir())
        {
            if (block.attempt > 0)
            {
                m_combiner->Decide(block, sinr);
            }
        }
    }

    void OnDecoded(Ptr<const Packet> pdu)
    {
        LteRadioBearerTag tag;
        pdu->PeekPacketTag(tag);
        if (auto* block = Find(OnAir(), tag.GetRnti()))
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

    // The blocks that this trigger's feedback is about. A failed one is LOST until OnGrant sees
    // its retransmission.
    const std::vector<Transmission>& Answered() const
    {
        return m_answered;
    }

    void BeginTrigger(const std::vector<UlInfoListElement_s>& feedback)
    {
        m_answered.swap(Due());
        Due().clear();
        for (const auto& item : feedback)
        {
            if (auto* block = Find(m_answered, item.m_rnti))
            {
                block->outcome = item.m_receptionStatus == UlInfoListElement_s::Ok ? OK : LOST;
            }
        }
        for (auto& block : m_answered)
        {
            Learn(block);
        }
    }

    void OnGrant(const UlDciListElement_s& dci, int change, int probe)
    {
        Transmission block;
        block.ue = m_cell.UeOf(dci.m_rnti);
        if (block.ue < 0)
        {
            return;
        }
        block.tti = NowTti() + kGrantDelay;
        block.cell = m_cell.index;
        block.rnti = dci.m_rnti;
        block.start = dci.m_rbStart;
        block.length = dci.m_rbLen;
        block.mcs = dci.m_mcs;
        block.bytes = dci.m_tbSize;
        block.change = change;
        block.probe = probe;
        block.predicted =
            m_ues.Worst(block.ue, block.start, block.length) + m_ues.Gain(block.ue, block.length);
        if (auto* failed = dci.m_ndi == 0 ? Find(m_answered, dci.m_rnti) : nullptr)
        {
            failed->outcome = RETRIED;
            block.attempt = failed->attempt + 1;
            block.information =
                failed->information + (m_decoder ? 0 : m_combiner->JustFailed(block.rnti));
        }
        m_ues.Status(GRANTED_RBS, block.ue) += block.length;
        Deduct(block);
        Due().push_back(block);
    }

    void EndTrigger()
    {
        for (const auto& block : m_answered)
        {
            if (block.outcome == LOST)
            {
                m_combiner->Forget(block.rnti);
                ++m_ues.Status(LOST_BLOCKS, block.ue);
            }
            if ((block.outcome == LOST || block.outcome == OK) && m_log.onEnded)
            {
                m_log.onEnded(block);
            }
            m_log.transmissions.push_back(block);
        }
    }

  private:
    static float Decibels(uint16_t fixedPoint)
    {
        return LteFfConverter::fpS11dot3toDouble(fixedPoint);
    }

    // -1 unless it is the sounding report of a connected UE.
    int Sounder(const CqiReport& report) const
    {
        for (const auto& element : report.m_vendorSpecificList)
        {
            if (auto* owner = dynamic_cast<SrsCqiRntiVsp*>(PeekPointer(element.m_value)))
            {
                return m_cell.UeOf(owner->GetRnti());
            }
        }
        return -1;
    }

    static Transmission* Find(std::vector<Transmission>& blocks, uint16_t rnti)
    {
        for (auto& block : blocks)
        {
            if (block.rnti == rnti)
            {
                return &block;
            }
        }
        return nullptr;
    }

    // Indexed by simulation time, so the wrap of sfnSf at 10.24 s never matters.
    std::vector<Transmission>& Due()
    {
        return m_inFlight[NowTti() % kFeedbackDelay];
    }

    // The PHY decodes in the TTI before the feedback is due.
    std::vector<Transmission>& OnAir()
    {
        return m_inFlight[(NowTti() + 1) % kFeedbackDelay];
    }

    void Deduct(const Transmission& block)
    {
        if (block.attempt == 0 && block.bytes > kUselessGrant)
        {
            auto& backlog = m_ues.Status(BACKLOG, block.ue);
            backlog = std::max(0, backlog - (block.bytes - kRlcHeader));
        }
    }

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
        // LENA sends no report when a buffer drains, but padding tells the eNB as much.
        if (block.outcome != LOST && block.bytes > kUselessGrant &&
            block.payload + kRlcHeader < block.bytes)
        {
            m_ues.Status(BACKLOG, block.ue) = 0;
        }
    }

    static constexpr int kUselessGrant = 7; // bytes: LteUeMac sends nothing in a block this small

    Cell& m_cell;
    Ues& m_ues;
    Log& m_log;
    std::optional<Combiner> m_combiner;
    std::optional<Decoder> m_decoder; // with our receiver
    std::vector<Transmission> m_inFlight[kFeedbackDelay];
    std::vector<Transmission> m_answered;
};
} // namespace csrap
