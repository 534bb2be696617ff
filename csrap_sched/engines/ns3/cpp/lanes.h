// Arithmetic on eight numbers at once, for the fading and the antennas.
//
// A function marked CSRAP_WIDE is compiled for each width of register. No operation is fused or
// reordered, so every processor gives the same result.
#pragma once

#include <cstring>
#include <numbers>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define CSRAP_WIDE __attribute__((target_clones("avx512f", "avx2", "default"), flatten))
#else
#define CSRAP_WIDE
#endif

namespace csrap
{
constexpr int kLanes = 8;
using Lanes = double __attribute__((vector_size(kLanes * sizeof(double))));

inline Lanes
Load(const double* from)
{
    Lanes values;
    std::memcpy(&values, from, sizeof values);
    return values;
}

inline void
Store(double* to, const Lanes& values)
{
    std::memcpy(to, &values, sizeof values);
}

inline double
Total(const Lanes& v)
{
    return ((v[0] + v[1]) + (v[2] + v[3])) + ((v[4] + v[5]) + (v[6] + v[7]));
}

inline Lanes
Nearest(const Lanes& values)
{
    constexpr double kNoFraction = 0x1.8p52; // a sum with this keeps no bit behind the point
    return (values + kNoFraction) - kNoFraction;
}

// By Taylor's series about the nearest multiple of pi. The terms left out are under 1e-15.
inline void
CosSin(const Lanes& angle, Lanes& cosine, Lanes& sine)
{
    Lanes halfTurns = Nearest(angle * std::numbers::inv_pi);
    Lanes rest = angle - halfTurns * std::numbers::pi;
    Lanes odd = halfTurns - 2 * Nearest(halfTurns * 0.5); // -1, 0 or 1
    Lanes sign = 1 - 2 * odd * odd;
    Lanes square = rest * rest;
    cosine = sine = Lanes{} + 1;
#pragma GCC unroll 10
    for (int n = 20; n > 0; n -= 2)
    {
        cosine = 1 - square * (1. / (n * (n - 1))) * cosine;
        sine = 1 - square * (1. / (n * (n + 1))) * sine;
    }
    cosine *= sign;
    sine *= sign * rest;
}
} // namespace csrap
