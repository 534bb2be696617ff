// The few private members of LENA that the bridge needs. An explicit instantiation may name them,
// and the compiler checks each name against the pinned ns-3 version.
#pragma once

#include "ns3/lte-enb-phy.h"
#include "ns3/lte-harq-phy.h"
#include "ns3/lte-rlc-um.h"

namespace csrap
{
template <int Key>
struct Private
{
    friend auto MemberOf(Private);
};

template <int Key, auto Member>
struct Expose
{
    friend auto MemberOf(Private<Key>)
    {
        return Member;
    }
};

// LteRlcUm cannot discard a queued SDU, which a PDCP discard timer does (TS 36.323, 5.4).
template struct Expose<0, &ns3::LteRlcUm::m_txBuffer>;
template struct Expose<1, &ns3::LteRlcUm::m_txBufferSize>;
template struct Expose<2, &ns3::LteRlcUm::DoReportBufferStatus>;
// See combining.h.
template struct Expose<3, &ns3::LteEnbPhy::m_harqPhyModule>;
template struct Expose<4, &ns3::LteHarqPhy::m_miUlHarqProcessesInfoMap>;

inline auto&
Sdus(ns3::LteRlcUm& rlc)
{
    return rlc.*MemberOf(Private<0>{});
}

inline uint32_t&
QueuedBytes(ns3::LteRlcUm& rlc)
{
    return rlc.*MemberOf(Private<1>{});
}

inline void
ReportBuffer(ns3::LteRlcUm& rlc)
{
    (rlc.*MemberOf(Private<2>{}))();
}

// By RNTI and then by TTIs until its retransmission is decoded: a block's earlier attempts.
inline auto&
HarqHistories(ns3::LteEnbPhy& phy)
{
    return *(phy.*MemberOf(Private<3>{})).*MemberOf(Private<4>{});
}
} // namespace csrap
