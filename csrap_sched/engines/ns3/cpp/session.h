// All that Python calls. Only this header goes through cppyy; session.cc is compiled once and
// cached. Each `address` is that of a numpy array that Python keeps alive (see records.h).
#pragma once

#include "records.h"

#include "ns3/ipv4-address.h"
#include "ns3/net-device-container.h"
#include "ns3/node.h"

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

    // sinr[ue][rb], gain[ue][length], status[field][ue], plan[grant][column].
    void Share(int ues, int rbs, address sinr, address gain, address status, address plan);
    void Restrict(int edgeRbs, bool dftLengths);
    // required[length][mcs] and offsets[ue], in dB.
    void Adapt(address required, address offsets, int maxMcs, double probeMarginDb);
    void AddUes(const ns3::NetDeviceContainer& enb, const ns3::NetDeviceContainer& ues);
    // AddUes, and listen to the eNB's PHY.
    void Watch(const ns3::NetDeviceContainer& enb, const ns3::NetDeviceContainer& ues);
    int Connected();
    // `schedule` gets the TTI at which a frame goes on air, and returns the rows that it planned.
    void Start(int (*schedule)(int));
    void Advance(int ms);
    void Halt();
    double PythonSeconds() const;
    Pending CountRecords() const;
    void TakeRecords(address transmissions, address receptions, address dropped);

    // The LTE devices of a network that we did not build, in the order of their nodes.
    static ns3::NetDeviceContainer FindDevices(bool enbs);
    static int UplinkRbs(const ns3::NetDeviceContainer& enb);
    static int Carriers(const ns3::NetDeviceContainer& enb);
    void ReadPowers(address powers); // [ue]

    void AddTraffic(ns3::Ptr<ns3::Node> server, ns3::Ipv4Address ip, int controlDelayMs);
    void SetSource(int ue, address frames, int count, address settings);
    // queues[ue][part] follows each queue through that many equal parts of the window.
    void SetWindow(int zeroTti, int ttis, int parts, address queues);
    void StreamWithoutBridge();
    int UnitCount(int ue) const;
    // Call once per UE, after the run.
    void TakeUnits(int ue, address units);

    // speeds and phases are [ue][tap][ray]; steering is [tap][rb], complex.
    void AddFading(
        int zeroTti, int taps, int rays, address speeds, address phases, address steering);

    static void UseEventQueue(bool lean);
    void SkipDownlink();

  private:
    struct Parts;
    Parts* m_parts;
};
} // namespace csrap
