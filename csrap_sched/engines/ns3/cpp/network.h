// Builds a run's network with ns-3's own helpers: an eNB per cell, the EPC, the UEs and a server.
#pragma once

#include "ues.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/lte-helper.h"
#include "ns3/point-to-point-epc-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/spectrum-channel.h"
#include "ns3/string.h"

namespace csrap
{
class Network
{
  public:
    Network(const std::string& schedulerType, const NetworkPlan& plan)
    {
        lte->SetEpcHelper(m_epc);
        lte->SetSchedulerType(schedulerType);
        lte->SetPathlossModelType(MatrixPropagationLossModel::GetTypeId());
        AddServer();

        NodeContainer enbNodes(plan.cells), ueNodes(plan.ues);
        auto masts = Place(enbNodes, plan.mastXy, kEnbHeightM);
        enbs = lte->InstallEnbDevice(enbNodes);
        auto places = Place(ueNodes, plan.ueXy, kUeHeightM);
        SetLosses(lte->GetUplinkSpectrumChannel(), masts, places, plan, plan.uplinkOwnCellOnly);
        SetLosses(lte->GetDownlinkSpectrumChannel(), masts, places, plan, plan.downlinkOwnCellOnly);

        ues = lte->InstallUeDevice(ueNodes);
        m_internet.Install(ueNodes);
        auto interfaces = m_epc->AssignUeIpv4Address(ues);
        for (int ue = 0; ue < plan.ues; ++ue)
        {
            auto routing = Ipv4StaticRoutingHelper().GetStaticRouting(interfaces.Get(ue).first);
            routing->SetDefaultRoute(m_epc->GetUeDefaultGatewayAddress(), 1);
            lte->Attach(ues.Get(ue), enbs.Get(At<int32_t>(plan.cellOf)[ue]));
        }
    }

    Ptr<LteHelper> lte = CreateObject<LteHelper>();
    NetDeviceContainer enbs;
    NetDeviceContainer ues;
    Ptr<Node> server;
    Ipv4Address serverAddress;

  private:
    using Places = std::vector<Ptr<MobilityModel>>;

    // Only to keep positions apart: the loss is given per link.
    static constexpr double kEnbHeightM = 30;
    static constexpr double kUeHeightM = 1.5;

    void AddServer()
    {
        server = CreateObject<Node>();
        m_internet.Install(server);
        PointToPointHelper link;
        link.SetDeviceAttribute("DataRate", StringValue("100Gbps"));
        Ipv4AddressHelper addresses("1.0.0.0", "255.0.0.0");
        serverAddress = addresses.Assign(link.Install(m_epc->GetPgwNode(), server)).GetAddress(1);
    }

    static Places Place(const NodeContainer& nodes, uint64_t xyAddress, double heightM)
    {
        Places places;
        auto xy = At<const double>(xyAddress);
        for (uint32_t node = 0; node < nodes.GetN(); ++node)
        {
            places.push_back(CreateObject<ConstantPositionMobilityModel>());
            places.back()->SetPosition({xy[2 * node], xy[2 * node + 1], heightM});
            nodes.Get(node)->AggregateObject(places.back());
        }
        return places;
    }

    // A pair that is left out carries nothing, so only those that a filter stops may be.
    static void SetLosses(Ptr<SpectrumChannel> channel,
                          const Places& masts,
                          const Places& places,
                          const NetworkPlan& plan,
                          bool ownCellOnly)
    {
        auto matrix = DynamicCast<MatrixPropagationLossModel>(channel->GetPropagationLossModel());
        auto lossDb = At<const double>(plan.lossDb);
        for (int ue = 0; ue < plan.ues; ++ue)
        {
            for (int cell = 0; cell < plan.cells; ++cell)
            {
                if (!ownCellOnly || cell == At<int32_t>(plan.cellOf)[ue])
                {
                    matrix->SetLoss(masts[cell], places[ue], lossDb[ue * plan.cells + cell]);
                }
            }
        }
    }

    Ptr<PointToPointEpcHelper> m_epc = CreateObject<PointToPointEpcHelper>();
    InternetStackHelper m_internet;
};
} // namespace csrap
