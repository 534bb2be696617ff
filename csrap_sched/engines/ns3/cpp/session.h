// All that Python calls. Only this header goes through cppyy; session.cc is compiled once and
// cached. Each `address` is that of a numpy array that Python keeps alive (see records.h).
#pragma once

#include "records.h"

#include "ns3/net-device-container.h"

#include <cstdint>

namespace csrap
{
using address = uintptr_t;

class Session
{
  public:
    // The Bridge leaves the downlink to `stockType`, and with `observeOnly` the uplink too.
    Session(const char* stockType, bool observeOnly);
    ~Session();
    static const char* SchedulerType();

    // A record is passed as the address of an array that holds one.
    void Share(address sharedArrays);
    void SetRules(address rules);
    // Builds the network, and watches it if its scheduler is of SchedulerType().
    void Build(const char* schedulerType, address networkPlan);
    void EnableLenaStats();
    // Listens to the PHYs. The eNBs are those of this session's Bridges, by their cell ids.
    void Watch(const ns3::NetDeviceContainer& enbs, const ns3::NetDeviceContainer& ues);
    int Cells() const;
    int Connected();
    // `schedule` gets the TTI at which a frame goes on air, and returns the rows that it planned.
    void Start(int (*schedule)(int));
    void StartAt(address schedule);
    void Advance(int ms);
    void Halt();
    double PythonSeconds() const;
    Pending CountRecords() const;
    void TakeRecords(address transmissions, address receptions, address dropped);

    // offsets[ue], in dB, from the frame that is being decided.
    void SetPowerOffsets(address offsets);

    // The LTE devices of a network that we did not build: eNBs by cell id, and UEs by node.
    static ns3::NetDeviceContainer FindDevices(bool enbs);
    static int UplinkRbs(ns3::Ptr<ns3::NetDevice> enb);
    static int UplinkEarfcn(ns3::Ptr<ns3::NetDevice> enb);
    static int Carriers(ns3::Ptr<ns3::NetDevice> enb);
    void ReadPowers(address powers); // [ue]
    // Fills in the gains and the sums of interference, from what its PHYs report.
    void Listen(address crossLinks);

    // After Build.
    void AddTraffic(int controlDelayMs);
    void SetSource(int ue, address frames, int count, address settings);
    // queues[ue][part] follows each queue through that many equal parts of the window.
    void SetWindow(int zeroTti, int ttis, int parts, address queues);
    void StreamWithoutBridge();
    // Those since the last frame. Returns their number, and copies them if there is room.
    int CopySightings(address sightings, int room) const;
    int UnitCount(int ue) const;
    // Call once per UE, after the run.
    void TakeUnits(int ue, address units);

    void AddFading(address draw);
    // After AddFading.
    void AddInterference(address crossLinks, address backgroundDraw);
    // After Watch. After AddInterference it has the fading's antennas, and else LENA's SINR.
    void AddReceiver(address receiverRules);
    // The receiver's formulas, for its table of thresholds and for tests. h is complex double
    // [antenna] and r [antenna][antenna], both in units of the noise; byRb is double.
    static double CombinedSinr(int antennas, address h, address r, bool rejects);
    static double EqualisedSinr(address byRb, int rbs);
    static double ErrorRate(int mcs, int rbs, int bytes, int attempts, double sinr);
    // From here on, signals of that kind reach the receivers of their own cell only.
    void SeparateSounding();
    void SeparateData();
    void SeparateDownlink();

    static void UseEventQueue(bool lean);
    void SkipDownlink();

  private:
    void AddDevices(const ns3::NetDeviceContainer& enbs, const ns3::NetDeviceContainer& ues);

    struct Parts;
    Parts* m_parts;
};
} // namespace csrap
