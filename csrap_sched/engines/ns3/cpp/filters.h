// Keeps signals from receivers in other cells, before the channel does any work for them.
#pragma once

#include "private_access.h"

#include "ns3/lte-spectrum-signal-parameters.h"
#include "ns3/spectrum-channel.h"
#include "ns3/spectrum-transmit-filter.h"

namespace csrap
{
using namespace ns3;

// `Signal` is one of LENA's kinds of signal, each of which names its cell.
template <class Signal>
class OwnCellOnly : public SpectrumTransmitFilter
{
    bool DoFilter(Ptr<const SpectrumSignalParameters> signal,
                  Ptr<const SpectrumPhy> receiver) override
    {
        if (typeid(*signal) != typeid(Signal) || typeid(*receiver) != typeid(LteSpectrumPhy))
        {
            return false;
        }
        const auto& phy = static_cast<const LteSpectrumPhy&>(*receiver);
        return static_cast<const Signal&>(*signal).cellId != CellIdOf(phy);
    }

    int64_t DoAssignStreams(int64_t) override
    {
        return 0;
    }
};

template <class Signal>
void
Separate(Ptr<SpectrumChannel> channel)
{
    channel->AddSpectrumTransmitFilter(CreateObject<OwnCellOnly<Signal>>());
}
} // namespace csrap
