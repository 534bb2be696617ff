// Every record, kind and constant that C++ and Python share. layout.py reads this very file, so it
// keeps to a simple form: one declaration per line, of fixed-width numbers.
#pragma once

#include <cmath>
#include <cstdint>

namespace csrap
{
constexpr int kSlots = 10;
constexpr int kGrantDelay = 6;    // TTIs from the uplink trigger to the PUSCH
constexpr int kFeedbackDelay = 7; // TTIs from the trigger to its ACK or NACK
constexpr int kNever = -1073741824;
constexpr int kRlcHeader = 2; // bytes
constexpr int kAnyMcs = -1;   // leaves it to link adaptation

// Rows of the status array.
enum Field
{
    BACKLOG, // the last buffer report, less what was granted since
    ACKS,    // this and NACKS count first transmissions since the last frame
    NACKS,
    LOST_BLOCKS,    // that HARQ has given up since the last frame
    SOUNDED_TTI,    // kNever before the first report
    GOOD_VIDEO_TTI, // when the server last completed a good video frame, or kNever
    PROBE_ACKS,     // those of ACKS that count for the outer loop
    SELECTED,       // written by Python
    RESTART,        // set by Python, and cleared once it is ordered
    RNTI,           // 0 while not connected
    CELL,           // in which it is connected, or last was
    GRANTED_RBS,    // since the start, retransmissions included
    WANTED_RUNG,    // written by Python; 0 is the camera's own rate
    RUNG,           // that it encodes at, or would start at
    VIDEO_PSNR,     // of the last good video frame, in 0.01 dB; 0 without one
};

enum Outcome
{
    EMPTY, // the UE had nothing to send
    OK,
    RETRIED,
    LOST,
};

enum Change
{
    UNCHANGED,
    MOVED,
    SHORTENED,
};

enum Kind
{
    I_FRAME,
    P_FRAME,
    B_FRAME,
};

enum Logged
{
    TRANSMISSIONS,
    RECEPTIONS,
    DROPPED,
    SIGHTINGS,
};

// Each uint64_t below is the address of a numpy array that Python keeps alive, or 0 for none.
struct Shared
{
    int32_t ues;
    int32_t rbs;
    uint64_t snr;          // float [ue][rb], in dB: written by C++
    uint64_t interference; // float [cell][rb], in dB over the noise: written by Python
    uint64_t gain;         // float [ue][length], in dB: a grant's power per RB over the sounded one
    uint64_t powerOffsets; // double [ue], in dB: for the frame that is being decided
    uint64_t status;       // int32 [field][ue]
    uint64_t plan;         // PlannedGrant [row]
    uint64_t clock;
    uint64_t rules;
    uint64_t receiver; // ReceiverRules, for our receiver
    uint64_t links;    // CrossLinks
};

// All that a Session is built from.
struct RunPlan
{
    uint64_t shared;
    uint64_t schedule; // Python's function. Without it, this is plain LENA.
    uint64_t network;
    uint64_t fading;
    uint64_t background; // if there is any interference, or our receiver
    uint64_t sounding;   // SoundingPlan, if several UEs sound at once
    uint64_t senders;    // SenderSettings [ue]
    uint64_t queues;     // QueuePart [ue][part]: equal parts of the measured window
    int32_t queueParts;
    int32_t orderDelayMs; // from the frame that hands an order on, until its camera acts
    int32_t attachLimitMs;
    int32_t soundingMs; // from the end of attach until Python is first asked
    int32_t leadMs;     // and until frame 0 goes on air
    int32_t isStock;
    int32_t lean;
    int32_t lenaStats;
};

struct Clock
{
    int32_t windowTtis; // C++ writes the others
    int32_t zeroTti;
    int32_t attached;
    double pythonSeconds;
};

// Of a network that the user has built.
struct Survey
{
    int32_t enbs = 0;
    int32_t bridges = 0;
    int32_t ues = 0;
    int32_t rbs = 0;
    int32_t bands = 0; // different pairs of a bandwidth and an EARFCN
    int32_t mostCarriers = 0;
};

// How each grant's MCS is looked up, as LteLink.adapt does, and where runs may lie.
struct Rules
{
    uint64_t required = 0;   // float [length][mcs], in dB
    uint64_t offsets = 0;    // float [ue], in dB
    uint64_t allowedRbs = 0; // bool [ue][rb]
    uint64_t forecast = 0;   // ForecastRules, if each MCS is chosen as its DCI goes out
    int32_t levels = 0;
    float probeMarginDb = 0;
    int32_t edgeRbs = 0;       // kept for PUCCH at each end of the band
    int32_t followsBlocks = 0; // whether an MCS goes by the UE's last block, where it can
    int32_t dftLengths = 0;    // whether only lengths 2^a 3^b 5^c are allowed
};

struct ForecastRules
{
    uint64_t kept;  // double [age in ms]: a report's weight against the mean
    uint64_t means; // double [ue][rb]: the SNR without fading
    int32_t oldest;
    int32_t isEqualised;
};

struct SoundingPlan
{
    uint64_t atOneAntenna; // double [ue]: the SNR without fading
    int32_t periodMs;
};

struct FadingDraw
{
    int32_t sites;
    int32_t antennas;
    int32_t taps;
    int32_t rays;
    uint64_t speeds;   // double [ue][site][antenna][tap][ray]
    uint64_t phases;   // the same
    uint64_t steering; // complex double [tap][rb]
    uint64_t turns;    // complex double [cell][antenna][tap]: for other cells' UEs
    uint64_t siteOf;   // int32 [cell]
};

struct ReceiverRules
{
    int32_t rejects; // IRC, and else MRC
    double lossDb;
    float soundingLossDb; // the same, on the grid of the reports
};

struct CrossLinks
{
    int32_t summed;   // whether the channel keeps other cells' data from an eNB
    double noise;     // W/Hz
    uint64_t gains;   // double [ue][cell], linear
    uint64_t lately;  // double [cell][rb]: interference over noise, summed until Python clears it
    uint64_t samples; // int32 [cell]: the subframes in that sum
    uint64_t window;  // double [cell][rb]: the same sum over the measured window
};

struct BackgroundDraw
{
    int32_t cells;
    int32_t runRbs;
    int32_t edgeRbs;
    int32_t fades;
    double load;
    int64_t key;        // from the seed
    uint64_t firstUe;   // int32 [cell + 1]: a cell's UEs are numbered together
    uint64_t densities; // double [ue][live cell], in W/Hz: received from a run, without fading
    uint64_t rbScale;   // double [rb]
    int32_t responseCount;
    uint64_t responses; // complex double [response][rb]: for our receiver, fades to draw from
};

// One row of the plan that Python writes.
struct PlannedGrant
{
    int32_t ue;
    int32_t slot;
    int32_t start;
    int32_t length;
    int32_t mcs;
};

// One uplink DCI.
struct Transmission
{
    int32_t tti = 0; // on air
    int32_t ue = 0;
    int32_t cell = 0;
    int32_t rnti = 0;
    int32_t start = 0;
    int32_t length = 0;
    int32_t mcs = 0;
    int32_t bytes = 0;
    int32_t attempt = 0; // 0 for new data
    int32_t change = UNCHANGED;
    int32_t probe = 0;     // whether an ACK says something about the link's margin
    int32_t isAdapted = 0; // whether link adaptation chose its MCS
    int32_t outcome = EMPTY;
    int32_t payload = 0; // bytes decoded
    float predicted = NAN;
    float measured = NAN;
    float power = NAN;     // dBm: all that the UE sent
    float information = 0; // mutual information per code bit, summed over the attempts so far
};

// One row of the eNB's UlPhyReception trace.
struct Reception
{
    int32_t tti;
    int32_t ue;
    int32_t cell;
    int32_t rnti;
    int32_t mcs;
    int32_t bytes;
    int32_t rv;
    int32_t ndi;
    int32_t correct;
};

// A new grant that found no room.
struct DroppedGrant
{
    int32_t tti;
};

struct NetworkPlan
{
    int64_t cells;
    int64_t ues;
    uint64_t mastXy; // double [cell][2]
    uint64_t ueXy;   // double [ue][2]
    uint64_t lossDb; // double [ue][cell]
    uint64_t cellOf; // int32 [ue]
    int64_t uplinkOwnCellOnly;
    int64_t downlinkOwnCellOnly;
};

// A UE's powers in dBm, as a headroom report would tell them.
struct Powers
{
    double oneRb;
    double most;
    double sounding;
    double controlled; // 1 under power control, and else 0
};

// One frame of the source video, in coding order.
struct SourceFrame
{
    int64_t captureUs; // from the start of the measured window
    int64_t untilUs;   // the next capture
    int64_t readyUs;   // a B frame waits for the later frame that it refers to
    int32_t kind;
    int32_t picture; // its number in the camera's scene, or -1
    int32_t bytes;
    int32_t keyBytes; // its size if it has to become an I frame
    int32_t refs[2];  // source frames that it depends on, or -1
};

// One rate of one camera. With a scene, Python fills in the tables before it asks for that rate.
struct Rung
{
    double scale;   // of the source's sizes, where there is no scene
    uint64_t bytes; // int32 [first picture][depth]
    uint64_t psnr;  // the same, in 0.01 dB
};

struct SenderSettings
{
    uint64_t source; // SourceFrame [frames]
    int64_t frames;
    uint64_t rungs; // Rung [rung]
    int64_t gop;    // 0: the source's own frame types
    int64_t packetBytes;
    int64_t deadlineUs;
    int64_t queueLimit; // no new unit while this many bytes wait
    int64_t failsUs;
    int64_t graceMs; // it streams on for this long while it is not selected
};

// One encoded video frame, or one burst of a phone.
struct Unit
{
    int64_t arrivalUs = INT64_MIN; // when its last packet reached the server
    int32_t source = 0;
    int32_t kind = I_FRAME;
    int32_t rung = 0;
    int32_t depth = 0; // video frames since its I frame
    int32_t psnr = 0;  // in 0.01 dB
    int32_t bytes = 0;
    int32_t good = 0;
    int32_t dropped = 0;  // whether the camera gave it up
    int32_t received = 0; // this and the rest: bytes
    int32_t lost = 0;
    int32_t discarded = 0;
    int32_t queued = 0;
    int32_t inWindow = 0;    // of `received`: in blocks that were decoded in the measured window
    int32_t packets[4] = {}; // received, lost, discarded and queued
};

// A video frame that the server has just found good.
struct Sighting
{
    int64_t ue;
    int64_t captureUs;
    int64_t untilUs;
};

// One UE's RLC queue during one part of the measured window, in bytes.
struct QueuePart
{
    int64_t least;
    int64_t sum;
    int64_t samples;
};
} // namespace csrap
