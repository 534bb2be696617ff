// An FfMacScheduler that stands between one eNB's MAC and a stock scheduler. The downlink passes
// through. The uplink goes to Uplink, or passes through as well and is only observed.
#pragma once

#include "uplink.h"

#include "ns3/enum.h"
#include "ns3/ff-mac-scheduler.h"
#include "ns3/object-factory.h"

namespace csrap
{
class Bridge : public FfMacScheduler, FfMacSchedSapProvider, FfMacSchedSapUser
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId id =
            TypeId("csrap::Bridge").SetParent<FfMacScheduler>().AddConstructor<Bridge>();
        return id;
    }

    Bridge()
        : m_uplink(*Uplink::current),
          m_station(m_uplink.AddStation()),
          m_stock(ObjectFactory(m_uplink.stockType).Create<FfMacScheduler>()),
          m_next(m_stock->GetFfMacSchedSapProvider())
    {
        m_station.answerTrigger = [this] { AnswerTrigger(); };
    }

    void DoDispose() override
    {
        m_stock->Dispose();
        FfMacScheduler::DoDispose();
    }

    void SetFfMacSchedSapUser(FfMacSchedSapUser* mac) override
    {
        m_mac = mac;
        m_stock->SetAttribute("UlCqiFilter", EnumValue(m_ulCqiFilter));
        m_stock->SetFfMacSchedSapUser(this);
    }

    FfMacSchedSapProvider* GetFfMacSchedSapProvider() override
    {
        return this;
    }

    // clang-format off
    void SetFfMacCschedSapUser(FfMacCschedSapUser* s) override { m_stock->SetFfMacCschedSapUser(s); }
    FfMacCschedSapProvider* GetFfMacCschedSapProvider() override { return m_stock->GetFfMacCschedSapProvider(); }
    void SetLteFfrSapProvider(LteFfrSapProvider* s) override { m_stock->SetLteFfrSapProvider(s); }
    LteFfrSapUser* GetLteFfrSapUser() override { return m_stock->GetLteFfrSapUser(); }

  private:
    void SchedDlRlcBufferReq(const SchedDlRlcBufferReqParameters& p) override { m_next->SchedDlRlcBufferReq(p); }
    void SchedDlPagingBufferReq(const SchedDlPagingBufferReqParameters& p) override { m_next->SchedDlPagingBufferReq(p); }
    void SchedDlMacBufferReq(const SchedDlMacBufferReqParameters& p) override { m_next->SchedDlMacBufferReq(p); }
    void SchedDlRachInfoReq(const SchedDlRachInfoReqParameters& p) override { m_next->SchedDlRachInfoReq(p); }
    void SchedDlCqiInfoReq(const SchedDlCqiInfoReqParameters& p) override { m_next->SchedDlCqiInfoReq(p); }
    void SchedUlNoiseInterferenceReq(const SchedUlNoiseInterferenceReqParameters& p) override { m_next->SchedUlNoiseInterferenceReq(p); }
    void SchedUlSrInfoReq(const SchedUlSrInfoReqParameters& p) override { m_next->SchedUlSrInfoReq(p); }
    // clang-format on

    void SchedDlTriggerReq(const SchedDlTriggerReqParameters& trigger) override
    {
        // A stock scheduler counts its uplink HARQ processes here.
        if (!m_uplink.isDownlinkIdle || m_uplink.isStock)
        {
            m_next->SchedDlTriggerReq(trigger);
        }
    }

    void SchedUlCqiInfoReq(const SchedUlCqiInfoReqParameters& lenas) override
    {
        auto& report = m_report = lenas;
        auto& receiver = *m_station.receiver;
        if (report.m_ulCqi.m_type == UlCqi_s::PUSCH)
        {
            receiver.OnReport(
                m_station.outcomes.inFlight.Due(), report.m_ulCqi.m_sinr, m_uplink.isStock);
        }
        if (m_uplink.takesLenasSounding)
        {
            sounding::OnReport(m_station.cell, receiver.soundingLossDb, report);
        }
        if (m_uplink.isStock)
        {
            m_next->SchedUlCqiInfoReq(report);
        }
    }

    void SchedUlMacCtrlInfoReq(const SchedUlMacCtrlInfoReqParameters& reports) override
    {
        for (const auto& report : reports.m_macCeList)
        {
            if (m_station.cell.UeOf(report.m_rnti) < 0)
            {
                m_uplink.MapRntis(); // a UE that has just connected may never report again
            }
            int ue = m_station.cell.UeOf(report.m_rnti);
            if (ue >= 0 && report.m_macCeType == MacCeListElement_s::BSR)
            {
                const auto& levels = report.m_macCeValue.m_bufferStatus;
                backlog::OnReport(m_uplink.ues, ue, levels, m_station.outcomes.inFlight);
            }
        }
        if (m_uplink.isStock)
        {
            m_next->SchedUlMacCtrlInfoReq(reports);
        }
    }

    void SchedUlTriggerReq(const SchedUlTriggerReqParameters& trigger) override
    {
        m_trigger = trigger;
        m_uplink.OnTrigger(m_station, trigger);
    }

    void AnswerTrigger()
    {
        if (m_uplink.isStock)
        {
            m_next->SchedUlTriggerReq(m_trigger);
        }
        else
        {
            SchedUlConfigIndParameters answer;
            answer.m_dciList = m_uplink.Grants(m_station, m_msg3);
            m_mac->SchedUlConfigInd(answer);
        }
        m_msg3.reset();
        m_station.outcomes.EndTrigger();
    }

    // The downlink trigger grants Msg3, for the subframe that this TTI's uplink trigger names.
    void SchedDlConfigInd(const SchedDlConfigIndParameters& answer) override
    {
        for (const auto& response : answer.m_buildRarList)
        {
            m_msg3 |= RbRun(response.m_grant.m_rbStart, response.m_grant.m_rbLen);
        }
        m_mac->SchedDlConfigInd(answer);
    }

    void SchedUlConfigInd(const SchedUlConfigIndParameters& answer) override
    {
        for (const auto& dci : answer.m_dciList)
        {
            m_station.outcomes.OnGrant(dci, UNCHANGED, 0, *m_station.receiver);
        }
        m_mac->SchedUlConfigInd(answer);
    }

    Uplink& m_uplink;
    Station& m_station;
    Ptr<FfMacScheduler> m_stock;
    FfMacSchedSapProvider* m_next;
    FfMacSchedSapUser* m_mac = nullptr;
    SchedUlTriggerReqParameters m_trigger;
    SchedUlCqiInfoReqParameters m_report; // kept for its memory
    RbSet m_msg3;
};
} // namespace csrap
