// Writes what ns-3's own PHY traces show, with no help from the bridge.
#include "ns3/config.h"
#include "ns3/lte-common.h"
#include "ns3/lte-spectrum-signal-parameters.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-phy.h"
#include "ns3/net-device.h"
#include "ns3/node.h"
#include "ns3/lte-ue-net-device.h"

#include <fstream>

namespace probe
{
using namespace ns3;
std::ofstream air;
std::ofstream dcis;

void OnSignal(Ptr<SpectrumSignalParameters> signal)
{
    auto data = DynamicCast<LteSpectrumSignalParametersDataFrame>(signal);
    auto ue = DynamicCast<LteUeNetDevice>(signal->txPhy->GetDevice());
    for (size_t rb = 0; ue && data && data->packetBurst && rb < signal->psd->GetValuesN(); ++rb)
    {
        if ((*signal->psd)[rb] > 0)
        {
            air << Simulator::Now().GetMilliSeconds() << ',' << ue->GetImsi() - 1 << ',' << rb
                << std::endl;
        }
    }
}

void OnDci(PhyTransmissionStatParameters p)
{
    dcis << p.m_timestamp << ',' << p.m_rnti << ',' << int(p.m_mcs) << ',' << p.m_size << ','
         << int(p.m_ndi) << std::endl;
}

void Start(std::string folder)
{
    air.open(folder + "/air.csv");
    dcis.open(folder + "/dcis.csv");
    Config::ConnectWithoutContext("/ChannelList/*/$ns3::SpectrumChannel/TxSigParams",
                                  MakeCallback(&OnSignal));
    Config::ConnectWithoutContext(
        "/NodeList/*/DeviceList/*/ComponentCarrierMapUe/*/LteUePhy/UlPhyTransmission",
        MakeCallback(&OnDci));
}
} // namespace probe
