// Keeps each UE's last sounding report.
#pragma once

#include "cell.h"
#include "receiver.h"

#include "ns3/ff-mac-sched-sap.h"
#include "ns3/lte-vendor-specific-parameters.h"

namespace csrap::sounding
{
// The report is left with the interference in it, since a stock scheduler goes by it alone.
inline void
OnReport(const Cell& cell, float lossDb, FfMacSchedSapProvider::SchedUlCqiInfoReqParameters& report)
{
    for (const auto& element : report.m_vendorSpecificList)
    {
        auto* owner = dynamic_cast<SrsCqiRntiVsp*>(PeekPointer(element.m_value));
        if (int ue = owner ? cell.UeOf(owner->GetRnti()) : -1; ue >= 0)
        {
            float* snr = cell.ues.Snr(ue);
            const float* interference = cell.ues.Interference(ue);
            for (auto& sinr : report.m_ulCqi.m_sinr)
            {
                *snr = Decibels(sinr) - lossDb;
                sinr = LteFfConverter::double2fpS11dot3(*snr++ - *interference++);
            }
            cell.ues.Status(SOUNDED_TTI, ue) = NowTti() - 1;
        }
    }
}
} // namespace csrap::sounding
