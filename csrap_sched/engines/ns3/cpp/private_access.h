// The few private members of LENA that the bridge needs. An explicit instantiation may name them,
// and the compiler checks each name against the pinned ns-3 version.
#pragma once

#include "ns3/lte-enb-phy.h"
#include "ns3/lte-harq-phy.h"
#include "ns3/lte-rlc-um.h"
#include "ns3/lte-spectrum-phy.h"
#include "ns3/lte-ue-mac.h"
#include "ns3/lte-ue-phy.h"
#include "ns3/lte-ue-power-control.h"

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
// See filters.h.
template struct Expose<5, &ns3::LteSpectrumPhy::m_cellId>;
// A term of the PUSCH power that LENA leaves at 0. Its P0 takes whole dB only, and moves the SRS.
template struct Expose<6, &ns3::LteUePowerControl::m_deltaTF>;
// See ue_clock.h.
template struct Expose<7, &ns3::LteUeMac::m_freshUlBsr>;
template struct Expose<8, &ns3::LteUePhy::m_srsPeriodicity>;
template struct Expose<9, &ns3::LteUePhy::m_srsSubframeOffset>;
template struct Expose<10, &ns3::LteUeMac::m_harqProcessId>;
// See listening.h.
template struct Expose<11, &ns3::LteSpectrumPhy::m_interferenceData>;
template struct Expose<12, &ns3::LteInterference::m_allSignals>;
template struct Expose<13, &ns3::LteInterference::m_rxSignal>;
template struct Expose<14, &ns3::LteInterference::m_receiving>;

// The density of all data signals that arrive now, but for the cell's own.
inline ns3::SpectrumValue
FromOtherCells(const ns3::LteSpectrumPhy& phy)
{
    const auto& sums = *(phy.*MemberOf(Private<11>{}));
    const auto& all = *(sums.*MemberOf(Private<12>{}));
    return sums.*MemberOf(Private<14>{}) ? all - *(sums.*MemberOf(Private<13>{})) : all;
}

inline uint8_t&
HarqProcess(ns3::LteUeMac& mac)
{
    return mac.*MemberOf(Private<10>{});
}

inline const bool&
HasNewBufferReport(const ns3::LteUeMac& mac)
{
    return mac.*MemberOf(Private<7>{});
}

// The period, and the subframe within it.
inline std::pair<int, int>
Sounding(const ns3::LteUePhy& phy)
{
    return {phy.*MemberOf(Private<8>{}), phy.*MemberOf(Private<9>{})};
}

inline uint16_t
CellIdOf(const ns3::LteSpectrumPhy& phy)
{
    return phy.*MemberOf(Private<5>{});
}

inline double&
PuschOffsetDb(ns3::LteUePowerControl& control)
{
    return control.*MemberOf(Private<6>{});
}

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
