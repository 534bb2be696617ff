#include "session.h"

#include "bridge.h"
#include "direct_control.h"
#include "event_queue.h"
#include "fading.h"
#include "traffic.h"

#include "ns3/boolean.h"
#include "ns3/lte-enb-net-device.h"
#include "ns3/lte-enb-phy.h"
#include "ns3/node-list.h"

#include <optional>

namespace csrap
{
namespace
{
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
    Uplink uplink;
    std::optional<Traffic> traffic;
    std::optional<DirectControl> control;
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
Session::Share(int ues, int rbs, address sinr, address gain, address status, address plan)
{
    m_parts->uplink.cell.Share(ues, rbs, sinr, gain, status);
    m_parts->uplink.plan = reinterpret_cast<const PlannedGrant*>(plan);
}

void
Session::Restrict(int edgeRbs, bool dftLengths)
{
    m_parts->uplink.placer.edgeRbs = edgeRbs;
    m_parts->uplink.placer.dftLengths = dftLengths;
}

void
Session::Adapt(address required, address offsets, int maxMcs, double probeMarginDb)
{
    m_parts->uplink.placer.adaptation = {reinterpret_cast<const float*>(required),
                                         reinterpret_cast<const float*>(offsets),
                                         maxMcs + 1,
                                         float(probeMarginDb)};
}

void
Session::AddUes(const NetDeviceContainer& enb, const NetDeviceContainer& ues)
{
    m_parts->uplink.cell.enb = PeekPointer(DynamicCast<LteEnbNetDevice>(enb.Get(0))->GetPhy());
    for (auto device = ues.Begin(); device != ues.End(); ++device)
    {
        m_parts->uplink.cell.devices.push_back(PeekPointer(DynamicCast<LteUeNetDevice>(*device)));
    }
}

void
Session::Watch(const NetDeviceContainer& enb, const NetDeviceContainer& ues)
{
    AddUes(enb, ues);
    m_parts->uplink.monitor.Listen();
}

int
Session::Connected()
{
    auto& cell = m_parts->uplink.cell;
    cell.MapRntis();
    int count = 0;
    for (int ue = 0; ue < cell.ues; ++ue)
    {
        count += cell.At(RNTI, ue) > 0;
    }
    return count;
}

void
Session::Start(int (*schedule)(int))
{
    m_parts->uplink.schedule = schedule;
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
    const auto& uplink = m_parts->uplink;
    return {int(uplink.monitor.finished.size()),
            int(uplink.monitor.receptions.size()),
            int(uplink.placer.dropped.size())};
}

void
Session::TakeRecords(address transmissions, address receptions, address dropped)
{
    Take(m_parts->uplink.monitor.finished, transmissions);
    Take(m_parts->uplink.monitor.receptions, receptions);
    Take(m_parts->uplink.placer.dropped, dropped);
}

NetDeviceContainer
Session::FindDevices(bool enbs)
{
    NetDeviceContainer found;
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (uint32_t i = 0; i < (*node)->GetNDevices(); ++i)
        {
            auto device = (*node)->GetDevice(i);
            if (enbs ? bool(DynamicCast<LteEnbNetDevice>(device))
                     : bool(DynamicCast<LteUeNetDevice>(device)))
            {
                found.Add(device);
            }
        }
    }
    return found;
}

int
Session::UplinkRbs(const NetDeviceContainer& enb)
{
    return DynamicCast<LteEnbNetDevice>(enb.Get(0))->GetUlBandwidth();
}

int
Session::Carriers(const NetDeviceContainer& enb)
{
    return DynamicCast<LteEnbNetDevice>(enb.Get(0))->GetCcMap().size();
}

void
Session::ReadPowers(address powers)
{
    auto* row = reinterpret_cast<Powers*>(powers);
    for (auto* device : m_parts->uplink.cell.devices)
    {
        auto phy = device->GetPhy();
        BooleanValue controlled;
        phy->GetAttribute("EnableUplinkPowerControl", controlled);
        row->oneRb = row->most = row->sounding = phy->GetTxPower();
        if (controlled.Get())
        {
            auto control = phy->GetUplinkPowerControl();
            std::vector<int> band(m_parts->uplink.cell.rbs);
            row->oneRb = control->GetPuschTxPower({0});
            row->most = control->GetPcmax();
            row->sounding = control->GetSrsTxPower(band);
        }
        ++row;
    }
}

void
Session::AddTraffic(Ptr<Node> server, Ipv4Address ip, int controlDelayMs)
{
    m_parts->traffic.emplace(m_parts->uplink, server, ip, controlDelayMs);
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
    auto& cell = m_parts->uplink.cell;
    std::fill_n(&cell.At(SELECTED, 0), cell.ues, 1);
    // In step with the frames of a run that has the bridge.
    Simulator::Schedule(MilliSeconds(kSlots - kGrantDelay), &TickTraffic, &*m_parts->traffic);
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
Session::AddFading(
    int zeroTti, int taps, int rays, address speeds, address phases, address steering)
{
    Fading::Draw draw{int(m_parts->uplink.cell.devices[0]->GetNode()->GetId()),
                      zeroTti,
                      taps,
                      rays,
                      reinterpret_cast<const double*>(speeds),
                      reinterpret_cast<const double*>(phases),
                      reinterpret_cast<const double*>(steering)};
    auto channel = m_parts->uplink.cell.enb->GetUlSpectrumPhy()->GetChannel();
    channel->AddSpectrumPropagationLossModel(CreateObject<Fading>(draw));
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
    auto channel = m_parts->uplink.cell.enb->GetDlSpectrumPhy()->GetChannel();
    m_parts->control.emplace(m_parts->uplink.cell, channel);
}
} // namespace csrap
