// The SINR behind the antennas' combiner, and behind SC-FDMA's equaliser.
#pragma once

#include <algorithm>
#include <complex>
#include <span>

namespace csrap
{
using Complex = std::complex<double>;

// Below, h is the wanted signal by antenna, and r the covariance of interference plus noise, row by
// row. Both are in units of the noise. Only r's diagonal and what lies below it are read.

// Maximum ratio combining: |h|^4 / (h* R h).
inline double
MrcSinr(int antennas, const Complex* h, const Complex* r)
{
    double power = 0;
    double disturbance = 0;
    for (int i = 0; i < antennas; ++i)
    {
        power += std::norm(h[i]);
        disturbance += std::norm(h[i]) * r[i * antennas + i].real();
        for (int j = 0; j < i; ++j)
        {
            disturbance += 2 * (std::conj(h[i]) * r[i * antennas + j] * h[j]).real();
        }
    }
    return power > 0 ? power * power / std::max(disturbance, power) : 0;
}

// Interference rejection combining: h* R^-1 h, by Gauss's elimination, which uses up h and r.
inline double
IrcSinr(int antennas, Complex* h, Complex* r)
{
    double sinr = 0;
    for (int k = 0; k < antennas; ++k)
    {
        double pivot = std::max(r[k * antennas + k].real(), 1.); // rounding must not undercut noise
        sinr += std::norm(h[k]) / pivot;
        for (int i = k + 1; i < antennas; ++i)
        {
            Complex factor = r[i * antennas + k] / pivot;
            h[i] -= factor * h[k];
            for (int j = k + 1; j <= i; ++j)
            {
                r[i * antennas + j] -= factor * std::conj(r[j * antennas + k]);
            }
        }
    }
    return sinr;
}

// Of a block behind an MMSE equaliser: 1 / mean(1 / (1 + s)) - 1, in a form that loses no digits.
inline double
EqualisedSinr(std::span<const double> byRb)
{
    double wanted = 0;
    double error = 0;
    for (double sinr : byRb)
    {
        wanted += sinr / (1 + sinr);
        error += 1 / (1 + sinr);
    }
    return wanted / error;
}
} // namespace csrap
