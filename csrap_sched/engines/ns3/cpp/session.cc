#include "session.h"

#include "bridge.h"
#include "direct_control.h"
#include "event_queue.h"
#include "filters.h"
#include "interference.h"
#include "listening.h"
#include "network.h"
#include "traffic.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/lte-enb-net-device.h"
#include "ns3/lte-enb-phy.h"
#include "ns3/node-list.h"

#include <optional>

namespace csrap
{
namespace
{
constexpr double kRbHz = 180e3;

Ptr<LteEnbNetDevice>
Enb(Ptr<NetDevice> device)
{
    return DynamicCast<LteEnbNetDevice>(device);
}

template <class Signal>
void
Separate(Ptr<SpectrumChannel> channel)
{
    channel->AddSpectrumTransmitFilter(CreateObject<OwnCellOnly<Signal>>());
}

template <class Record>
void
Take(std::vector<Record>& records, address to)
{
    std::copy(records.begin(), records.end(), reinterpret_cast<Record*>(to));
    records.clear();
}

void
TickTraffic(Traffic* traffic)
{
    traffic->OnFrame();
    Simulator::Schedule(MilliSeconds(kSlots), &TickTraffic, traffic);
}
} // namespace

struct Session::Parts
{
    Ptr<SpectrumChannel> UplinkChannel() const
    {
        return uplink.stations[0].cell.enb->GetUlSpectrumPhy()->GetChannel();
    }

    Ptr<SpectrumChannel> DownlinkChannel() const
    {
        return uplink.stations[0].cell.enb->GetDlSpectrumPhy()->GetChannel();
    }

    void OnSignal(Ptr<SpectrumSignalParameters> signal)
    {
        auto* data = dynamic_cast<LteSpectrumSignalParametersDataFrame*>(PeekPointer(signal));
        int ue = data && data->packetBurst ? uplink.ues.OwnerOf(PeekPointer(data->txPhy)) : -1;
        if (ue >= 0)
        {
            double dbm = 10 * std::log10(Sum(*data->psd) * kRbHz) + 30;
            uplink.stations[uplink.ues.Status(CELL, ue)].monitor.OnSent(ue, dbm);
            if (interference)
            {
                interference->OnData(ue, signal);
            }
        }
    }

    std::optional<Network> network;
    Uplink uplink;
    std::optional<Traffic> traffic;
    std::optional<DirectControl> control;
    Ptr<Fading> fading;
    std::optional<Interference> interference;
    std::optional<Listening> listening;
    TrueCurves curves;
};

Session::Session(const char* stockType, bool observeOnly)
    : m_parts(new Parts)
{
    m_parts->uplink.stockType = stockType;
    m_parts->uplink.stock = observeOnly;
}

Session::~Session()
{
    delete m_parts;
}

const char*
Session::SchedulerType()
{
    static std::string name = Bridge::GetTypeId().GetName();
    return name.c_str();
}

void
Session::Share(address sharedArrays)
{
    const auto& arrays = *At<SharedArrays>(sharedArrays);
    m_parts->uplink.ues.Share(arrays);
    m_parts->uplink.plan = At<PlannedGrant>(arrays.plan);
}

void
Session::SetRules(address rules)
{
    m_parts->uplink.rules = *At<Rules>(rules);
}

void
Session::Build(const char* schedulerType, address networkPlan)
{
    auto& network = m_parts->network.emplace(schedulerType, *At<NetworkPlan>(networkPlan));
    bool hasBridge = std::string(schedulerType) == SchedulerType();
    hasBridge ? Watch(network.enbs, network.ues) : AddDevices(network.enbs, network.ues);
}

void
Session::EnableLenaStats()
{
    m_parts->network->lte->EnableUlMacTraces();
    m_parts->network->lte->EnableUlRxPhyTraces();
}

void
Session::AddDevices(const NetDeviceContainer& enbs, const NetDeviceContainer& ues)
{
    auto& uplink = m_parts->uplink;
    for (uint32_t i = 0; i < enbs.GetN(); ++i)
    {
        // Without a Bridge, as in plain LENA, a cell has no station yet.
        auto& cell = (i < uplink.stations.size() ? uplink.stations[i] : uplink.AddStation()).cell;
        cell.id = Enb(enbs.Get(i))->GetCellId();
        cell.enb = PeekPointer(Enb(enbs.Get(i))->GetPhy());
    }
    for (auto device = ues.Begin(); device != ues.End(); ++device)
    {
        uplink.ues.Add(PeekPointer(DynamicCast<LteUeNetDevice>(*device)));
    }
}

void
Session::Watch(const NetDeviceContainer& enbs, const NetDeviceContainer& ues)
{
    AddDevices(enbs, ues);
    for (auto& station : m_parts->uplink.stations)
    {
        station.monitor.Listen();
    }
    m_parts->UplinkChannel()->TraceConnectWithoutContext("TxSigParams",
                                                         MakeCallback(&Parts::OnSignal, m_parts));
}

int
Session::Cells() const
{
    return m_parts->uplink.stations.size();
}

int
Session::Connected()
{
    auto& ues = m_parts->uplink.ues;
    m_parts->uplink.MapRntis();
    return ues.count - std::count(&ues.Status(RNTI, 0), &ues.Status(RNTI, ues.count), 0);
}

void
Session::Start(int (*schedule)(int))
{
    m_parts->uplink.schedule = schedule;
}

void
Session::StartAt(address schedule)
{
    Start(reinterpret_cast<int (*)(int)>(schedule));
}

void
Session::Advance(int ms)
{
    Simulator::Stop(MilliSeconds(ms));
    Simulator::Run();
}

void
Session::Halt()
{
    Simulator::Stop();
}

double
Session::PythonSeconds() const
{
    return m_parts->uplink.pythonSeconds;
}

Pending
Session::CountRecords() const
{
    const auto& log = m_parts->uplink.log;
    return {int(log.transmissions.size()), int(log.receptions.size()), int(log.dropped.size())};
}

void
Session::TakeRecords(address transmissions, address receptions, address dropped)
{
    Take(m_parts->uplink.log.transmissions, transmissions);
    Take(m_parts->uplink.log.receptions, receptions);
    Take(m_parts->uplink.log.dropped, dropped);
}

void
Session::SetPowerOffsets(address offsets)
{
    auto& ues = m_parts->uplink.ues;
    std::vector<double> decibels(At<double>(offsets), At<double>(offsets) + ues.count);
    // Half a subframe before the frame goes on air.
    Simulator::Schedule(MilliSeconds(kGrantDelay) - MicroSeconds(500), [&ues, decibels] {
        for (int ue = 0; ue < ues.count; ++ue)
        {
            PuschOffsetDb(*ues.devices[ue]->GetPhy()->GetUplinkPowerControl()) = decibels[ue];
        }
    });
}

NetDeviceContainer
Session::FindDevices(bool enbs)
{
    std::multimap<int, Ptr<NetDevice>> inOrder;
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (uint32_t i = 0; i < (*node)->GetNDevices(); ++i)
        {
            auto device = (*node)->GetDevice(i);
            if (enbs ? bool(Enb(device)) : bool(DynamicCast<LteUeNetDevice>(device)))
            {
                inOrder.emplace(enbs ? Enb(device)->GetCellId() : 0, device);
            }
        }
    }
    NetDeviceContainer found;
    for (auto [cellId, device] : inOrder)
    {
        found.Add(device);
    }
    return found;
}

int
Session::UplinkRbs(Ptr<NetDevice> enb)
{
    return Enb(enb)->GetUlBandwidth();
}

int
Session::UplinkEarfcn(Ptr<NetDevice> enb)
{
    return Enb(enb)->GetUlEarfcn();
}

int
Session::Carriers(Ptr<NetDevice> enb)
{
    return Enb(enb)->GetCcMap().size();
}

void
Session::Listen(address crossLinks)
{
    m_parts->listening.emplace(m_parts->uplink, *At<CrossLinks>(crossLinks));
}

void
Session::ReadPowers(address powers)
{
    auto* row = reinterpret_cast<Powers*>(powers);
    for (auto* device : m_parts->uplink.ues.devices)
    {
        auto phy = device->GetPhy();
        BooleanValue controlled;
        phy->GetAttribute("EnableUplinkPowerControl", controlled);
        *row = {phy->GetTxPower(), phy->GetTxPower(), phy->GetTxPower(), 0};
        if (controlled.Get())
        {
            auto control = phy->GetUplinkPowerControl();
            std::vector<int> band(UplinkRbs(m_parts->uplink.stations[0].cell.enb->GetDevice()));
            // Without our own offset, and before the UE's limits cut it.
            double offset = std::exchange(PuschOffsetDb(*control), 0);
            double most = control->GetPcmax();
            DoubleValue least;
            control->GetAttribute("Pcmin", least);
            control->SetPcmax(INFINITY);
            control->SetAttribute("Pcmin", DoubleValue(-1e9));
            row->oneRb = control->GetPuschTxPower({0});
            control->SetPcmax(most);
            control->SetAttribute("Pcmin", least);
            PuschOffsetDb(*control) = offset;
            row->controlled = 1;
            row->most = control->GetPcmax();
            row->sounding = control->GetSrsTxPower(band);
        }
        ++row;
    }
}

void
Session::AddTraffic(int controlDelayMs)
{
    auto& network = *m_parts->network;
    m_parts->traffic.emplace(
        m_parts->uplink, network.server, network.serverAddress, controlDelayMs);
}

void
Session::SetSource(int ue, address frames, int count, address settings)
{
    m_parts->traffic->SetSource(ue, frames, count, *reinterpret_cast<SenderSettings*>(settings));
}

void
Session::SetWindow(int zeroTti, int ttis, int parts, address queues)
{
    m_parts->traffic->SetWindow(zeroTti, ttis, parts, reinterpret_cast<QueuePart*>(queues));
}

void
Session::StreamWithoutBridge()
{
    auto& ues = m_parts->uplink.ues;
    std::fill_n(&ues.Status(SELECTED, 0), ues.count, 1);
    // In step with the frames of a run that has the bridge.
    Simulator::Schedule(MilliSeconds(kSlots - kGrantDelay), &TickTraffic, &*m_parts->traffic);
}

int
Session::CopySightings(address sightings, int room) const
{
    return m_parts->traffic->CopySightings(At<Sighting>(sightings), room);
}

int
Session::UnitCount(int ue) const
{
    return m_parts->traffic->UnitCount(ue);
}

void
Session::TakeUnits(int ue, address units)
{
    m_parts->traffic->TakeUnits(ue, units);
}

void
Session::AddFading(address draw)
{
    m_parts->fading = CreateObject<Fading>(m_parts->uplink, *At<FadingDraw>(draw));
    m_parts->UplinkChannel()->AddSpectrumPropagationLossModel(m_parts->fading);
}

void
Session::AddInterference(address crossLinks, address backgroundDraw)
{
    m_parts->interference.emplace(m_parts->uplink,
                                  *m_parts->fading,
                                  *At<CrossLinks>(crossLinks),
                                  *At<BackgroundDraw>(backgroundDraw));
}

void
Session::AddReceiver(address receiverRules)
{
    const auto& rules = *At<ReceiverRules>(receiverRules);
    const Receivers* receivers = nullptr;
    if (m_parts->interference)
    {
        receivers = &m_parts->interference->AddReceivers(rules.rejects);
        m_parts->fading->LeaveData();
    }
    for (auto& station : m_parts->uplink.stations)
    {
        const double* combined =
            receivers ? receivers->antennas[station.cell.index].Sinr() : nullptr;
        station.monitor.AddDecoder(m_parts->curves, rules, combined);
    }
}

double
Session::CombinedSinr(int antennas, address h, address r, bool rejects)
{
    auto* wanted = At<Complex>(h);
    auto* covariance = At<Complex>(r);
    return rejects ? IrcSinr(antennas, wanted, covariance) : MrcSinr(antennas, wanted, covariance);
}

double
Session::EqualisedSinr(address byRb, int rbs)
{
    return csrap::EqualisedSinr({At<double>(byRb), size_t(rbs)});
}

double
Session::ErrorRate(int mcs, int rbs, int bytes, int attempts, double sinr)
{
    static TrueCurves curves;
    return curves.ErrorRate(mcs, rbs, bytes, attempts, attempts * curves.Information(mcs, sinr));
}

void
Session::SeparateSounding()
{
    Separate<LteSpectrumSignalParametersUlSrsFrame>(m_parts->UplinkChannel());
}

void
Session::SeparateData()
{
    Separate<LteSpectrumSignalParametersDataFrame>(m_parts->UplinkChannel());
}

void
Session::SeparateDownlink()
{
    Separate<LteSpectrumSignalParametersDlCtrlFrame>(m_parts->DownlinkChannel());
}

void
Session::UseEventQueue(bool lean)
{
    Simulator::SetScheduler(
        ObjectFactory(lean ? EventQueue::GetTypeId().GetName() : "ns3::MapScheduler"));
}

void
Session::SkipDownlink()
{
    m_parts->control.emplace(m_parts->uplink, m_parts->DownlinkChannel());
}
} // namespace csrap
