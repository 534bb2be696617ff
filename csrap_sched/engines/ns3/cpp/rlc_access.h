// LteRlcUm cannot discard a queued SDU, which a PDCP discard timer does (TS 36.323, 5.4). These
// accessors reach its queue. An explicit instantiation may name private members, and the compiler
// checks each name against the pinned ns-3 version.
#pragma once

#include "ns3/lte-rlc-um.h"

namespace csrap
{
template <int Key>
struct RlcKey
{
    friend auto RlcMember(RlcKey);
};

template <int Key, auto Member>
struct RlcExpose
{
    friend auto RlcMember(RlcKey<Key>)
    {
        return Member;
    }
};

template struct RlcExpose<0, &ns3::LteRlcUm::m_txBuffer>;
template struct RlcExpose<1, &ns3::LteRlcUm::m_txBufferSize>;
template struct RlcExpose<2, &ns3::LteRlcUm::DoReportBufferStatus>;

inline auto&
Sdus(ns3::LteRlcUm& rlc)
{
    return rlc.*RlcMember(RlcKey<0>{});
}

inline uint32_t&
QueuedBytes(ns3::LteRlcUm& rlc)
{
    return rlc.*RlcMember(RlcKey<1>{});
}

inline void
ReportBuffer(ns3::LteRlcUm& rlc)
{
    (rlc.*RlcMember(RlcKey<2>{}))();
}
} // namespace csrap
