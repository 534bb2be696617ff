#include "session.h"

#include "antenna_sums.h"
#include "bridge.h"
#include "decoder.h"
#include "direct_control.h"
#include "filters.h"
#include "guest.h"
#include "network.h"
#include "power_sums.h"
#include "sounder.h"
#include "traffic.h"

#include <optional>

namespace csrap
{
struct Session::Parts
{
    Parts(const char* stockType, const RunPlan& runPlan)
        : plan(runPlan),
          uplink(stockType, plan.isStock, reinterpret_cast<Schedule>(plan.schedule)),
          network(plan.schedule ? Bridge::GetTypeId().GetName() : stockType,
                  *At<NetworkPlan>(plan.network))
    {
        uplink.Join(*At<Shared>(plan.shared), network.enbs, network.ues);
        if (plan.lenaStats)
        {
            network.lte->EnableUlMacTraces();
            network.lte->EnableUlRxPhyTraces();
        }
        if (uplink.stations.size() > 1 && plan.schedule)
        {
            SeparateCells(*At<NetworkPlan>(plan.network));
        }
    }

    void SeparateCells(const NetworkPlan& links)
    {
        Separate<LteSpectrumSignalParametersUlSrsFrame>(uplink.Channel()); // a report is a pure SNR
        if (links.uplinkOwnCellOnly)
        {
            Separate<LteSpectrumSignalParametersDataFrame>(uplink.Channel());
        }
        if (links.downlinkOwnCellOnly)
        {
            Separate<LteSpectrumSignalParametersDlCtrlFrame>(downlink);
        }
    }

    // The channel's and the video's time 0 is frame 0, however long the UEs took to attach.
    void Begin()
    {
        uplink.Clock().zeroTti = NowTti() + plan.leadMs;
        uplink.firstTti = NowTti() + plan.soundingMs;
        if (plan.lean)
        {
            control.emplace(uplink, downlink);
        }
        traffic.emplace(uplink, network.server, network.serverAddress, plan);
        fading = CreateObject<Fading>(uplink, *At<FadingDraw>(plan.fading));
        uplink.Channel()->AddSpectrumPropagationLossModel(fading);
        if (plan.sounding && !plan.isStock)
        {
            sounder.emplace(uplink, *fading, *At<SoundingPlan>(plan.sounding));
        }
        const auto* background = At<BackgroundDraw>(plan.background);
        if (const auto* rules = At<ReceiverRules>(uplink.shared.receiver))
        {
            auto sums = std::make_unique<AntennaSums>(uplink, *fading, *background, rules->rejects);
            UseOurReceiver(uplink, curves, sums->antennas.data());
            interference = std::move(sums);
        }
        else if (background)
        {
            interference = std::make_unique<PowerSums>(uplink, *fading, *background);
        }
        if (interference)
        {
            uplink.onData = std::bind_front(&Interference::OnData, interference.get());
        }
    }

    RunPlan plan;
    Uplink uplink;
    Network network;
    Ptr<SpectrumChannel> downlink = network.lte->GetDownlinkSpectrumChannel();
    std::optional<Traffic> traffic;
    std::optional<DirectControl> control;
    Ptr<Fading> fading;
    std::optional<Sounder> sounder;
    std::unique_ptr<Interference> interference;
    TrueCurves curves;
};

Session::Session(const char* stockType, address runPlan)
{
    const auto& plan = *At<RunPlan>(runPlan);
    Simulator::SetScheduler(
        ObjectFactory(plan.lean ? EventQueue::GetTypeId().GetName() : "ns3::MapScheduler"));
    m_parts = new Parts(stockType, plan);
}

Session::~Session()
{
    delete m_parts;
}

bool
Session::Attach()
{
    constexpr int kSettleMs = 20; // for bearers and the sounding configuration
    auto& uplink = m_parts->uplink;
    if (m_parts->traffic)
    {
        return true;
    }
    Advance(kSlots);
    uplink.Clock().attached = uplink.MapRntis();
    if (uplink.Clock().attached < uplink.ues.count && NowTti() < m_parts->plan.attachLimitMs)
    {
        return false;
    }
    Advance(kSettleMs);
    m_parts->Begin();
    return true;
}

void
Session::Advance(int ms)
{
    Simulator::Stop(MilliSeconds(ms));
    Simulator::Run();
}

int
Session::Take(int kind, address to, int room)
{
    return m_parts->uplink.log.Take(kind, to, room);
}

int
Session::TakeUnits(int ue, address to, int room)
{
    return m_parts->traffic->TakeUnits(ue, to, room);
}

struct Guest::Parts
{
    Uplink uplink;
    std::optional<Listening> listening;
    TrueCurves curves;
};

Guest::Guest(const char* stockType, bool isStock, int (*schedule)(int))
    : m_parts(new Parts{{stockType, isStock, schedule}})
{
    Bridge::GetTypeId(); // so that ns-3 knows it by name
    m_parts->uplink.firstTti = 0;
}

Guest::~Guest()
{
    delete m_parts;
}

Survey
Guest::Look()
{
    return SurveyOf(Devices<LteEnbNetDevice>(), Devices<LteUeNetDevice>().GetN());
}

void
Guest::Join(address shared)
{
    auto& uplink = m_parts->uplink;
    uplink.Join(*At<Shared>(shared), Devices<LteEnbNetDevice>(), Devices<LteUeNetDevice>());
    if (uplink.shared.receiver)
    {
        UseOurReceiver(uplink, m_parts->curves, nullptr);
    }
    m_parts->listening.emplace(uplink, *At<CrossLinks>(uplink.shared.links));
    if (uplink.stations.size() > 1 && !uplink.isStock) // which runs as it would without us
    {
        Separate<LteSpectrumSignalParametersUlSrsFrame>(uplink.Channel());
    }
    uplink.MapRntis();
}

void
Guest::ReadPowers(address powers)
{
    auto& ues = m_parts->uplink.ues;
    std::ranges::transform(ues.devices, At<Powers>(powers), [&](auto* ue) {
        return PowersOf(*ue->GetPhy(), ues.rbs);
    });
}

int
Guest::Take(int kind, address to, int room)
{
    return m_parts->uplink.log.Take(kind, to, room);
}

double
CombinedSinr(int antennas, address h, address r, bool rejects)
{
    return rejects ? IrcSinr(antennas, At<Complex>(h), At<Complex>(r))
                   : MrcSinr(antennas, At<Complex>(h), At<Complex>(r));
}

double
EqualisedSinr(address byRb, int rbs)
{
    return EqualisedSinr(std::span(At<const double>(byRb), rbs));
}

double
ErrorRate(int mcs, int rbs, int bytes, int attempts, double sinr)
{
    static TrueCurves curves;
    return curves.ErrorRate(mcs, rbs, bytes, attempts, attempts * curves.Information(mcs, sinr));
}
} // namespace csrap
