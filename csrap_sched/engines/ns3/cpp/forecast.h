// The SINR that a run of RBs should have when it goes on air, from its UE's newest report. The
// arithmetic is that of lte/forecast.py and LteLink.mean_runs, so that a frame's helpers agree.
#pragma once

#include "ues.h"

namespace csrap
{
inline double
OnGrid(double decibels)
{
    return std::rint(8 * decibels) / 8;
}

inline double
Linear(double decibels)
{
    return std::exp(M_LN10 / 10 * decibels);
}

// At the sounded power, with the outer loop's offset. Ask as the DCI goes out.
inline float
ExpectedSinr(Ues& ues, const ForecastRules& rules, const Transmission& grant, float offsetDb)
{
    int sounded = ues.Status(SOUNDED_TTI, grant.ue);
    if (sounded == kNever)
    {
        return -INFINITY;
    }
    double kept = At<double>(rules.kept)[std::min(NowTti() + kGrantDelay - sounded, rules.oldest)];
    const double* mean = At<double>(rules.means) + grant.ue * ues.rbs;
    const float* reported = ues.Snr(grant.ue);
    const float* interference = ues.Interference(grant.ue);
    double narrowDb = ues.Gain(grant.ue, 1);
    double sum = 0;
    for (int rb = grant.start; rb < grant.start + grant.length; ++rb)
    {
        double snrDb = OnGrid(10 * std::log10(kept * Linear(reported[rb]) + (1 - kept) * mean[rb]));
        double sinr = Linear(snrDb - interference[rb] + offsetDb + narrowDb);
        sum += rules.isEqualised ? 1 / (1 + sinr) : std::log1p(sinr);
    }
    double flat = rules.isEqualised ? grant.length / sum - 1 : std::expm1(sum / grant.length);
    return OnGrid(10 * std::log10(std::max(flat, 1e-30)) - narrowDb);
}
} // namespace csrap
