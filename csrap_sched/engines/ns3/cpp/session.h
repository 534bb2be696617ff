// All that Python calls. Only this header goes through cppyy; session.cc is compiled once and
// cached. Each `address` is that of a numpy array that Python keeps alive (see records.h).
#pragma once

#include "records.h"

namespace csrap
{
using address = uintptr_t;

// A simulation of ours, built whole from its RunPlan.
class Session
{
  public:
    // The Bridge leaves the downlink to `stockType`. Without a Bridge, that has the uplink too.
    Session(const char* stockType, address runPlan);
    ~Session();
    // Gives the UEs 10 ms. Returns true once they are done, and the Clock has its zero.
    bool Attach();
    void Advance(int ms);
    // The Logged records of a kind, or after the run a UE's Units. Each returns their number, and
    // hands them over only if they fit into `room`.
    int Take(int kind, address to, int room);
    int TakeUnits(int ue, address to, int room);

  private:
    struct Parts;
    Parts* m_parts;
};

// The Bridges in a network that the user builds and runs, which is known only once it has begun.
class Guest
{
  public:
    Guest(const char* stockType, bool isStock, int (*schedule)(int));
    ~Guest();
    static Survey Look();
    void Join(address shared);
    void ReadPowers(address powers); // [ue]
    int Take(int kind, address to, int room);

  private:
    struct Parts;
    Parts* m_parts;
};

// Our receiver's formulas, for its table of thresholds and for tests. h is complex double [antenna]
// and r [antenna][antenna], both in units of the noise; byRb is double.
double CombinedSinr(int antennas, address h, address r, bool rejects);
double EqualisedSinr(address byRb, int rbs);
double ErrorRate(int mcs, int rbs, int bytes, int attempts, double sinr);
} // namespace csrap
