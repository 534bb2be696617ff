// What one cell's antennas receive in one subframe, and the SINR that its combiner makes of that.
#pragma once

#include "fading.h"
#include "sinr_formulas.h"

#include <array>

namespace csrap
{
// A signal is a Response per antenna, and a power per RB that its gain turns into one over the
// noise. That power must be 0 in the lanes past its last RB.
class Antennas
{
  public:
    Antennas(int count, bool rejects)
        : m_count(count),
          m_rejects(rejects),
          m_wanted(count),
          m_covariance(count * count)
    {
    }

    void AddWanted(const Response* const* h, const double* power, double gain, int first, int end)
    {
        for (int rb = first; rb < end; ++rb)
        {
            m_wantedPower[rb] = gain * power[rb];
            for (int i = 0; i < m_count; ++i)
            {
                m_wanted[i].re[rb] = h[i]->re[rb];
                m_wanted[i].im[rb] = h[i]->im[rb];
            }
        }
    }

    CSRAP_WIDE void AddOther(
        const Response* const* h, const double* power, double gain, int first, int end)
    {
        for (int rb = first; rb < end; rb += kLanes)
        {
            Lanes scale = gain * Load(power + rb);
            for (int i = 0; i < m_count; ++i)
            {
                Lanes re = scale * Load(h[i]->re + rb);
                Lanes im = scale * Load(h[i]->im + rb);
                for (int j = 0; j <= i; ++j)
                {
                    Lanes otherRe = Load(h[j]->re + rb);
                    Lanes otherIm = Load(h[j]->im + rb);
                    double* real = Entry(i, j) + rb;
                    Store(real, Load(real) + re * otherRe + im * otherIm);
                    if (j < i)
                    {
                        double* imaginary = Entry(j, i) + rb;
                        Store(imaginary, Load(imaginary) + im * otherRe - re * otherIm);
                    }
                }
            }
        }
    }

    // The interference at one antenna, on average.
    double Heard(int rb)
    {
        double sum = 0;
        for (int i = 0; i < m_count; ++i)
        {
            sum += Entry(i, i)[rb];
        }
        return sum / m_count;
    }

    // Ends the subframe's signals, and leaves their SINRs.
    void Combine(int rbs)
    {
        for (int rb = 0; rb < rbs; ++rb)
        {
            m_sinr[rb] = m_wantedPower[rb] > 0 ? m_wantedPower[rb] * GainAt(rb) : 0;
        }
        m_wantedPower = {};
        std::ranges::fill(m_covariance, Row{});
    }

    const double* Sinr() const
    {
        return m_sinr.data();
    }

  private:
    using Row = std::array<double, kRow>;

    // On and below the diagonal, a real part. Above it, the imaginary part of its mirror image.
    double* Entry(int i, int j)
    {
        return m_covariance[i * m_count + j].data();
    }

    double GainAt(int rb)
    {
        Complex h[kMaxAntennas];
        Complex r[kMaxAntennas * kMaxAntennas];
        for (int i = 0; i < m_count; ++i)
        {
            h[i] = {m_wanted[i].re[rb], m_wanted[i].im[rb]};
            r[i * m_count + i] = 1 + Entry(i, i)[rb];
            for (int j = 0; j < i; ++j)
            {
                r[i * m_count + j] = {Entry(i, j)[rb], Entry(j, i)[rb]};
            }
        }
        return m_rejects ? IrcSinr(m_count, h, r) : MrcSinr(m_count, h, r);
    }

    int m_count;
    bool m_rejects;
    Row m_wantedPower = {};
    std::vector<Response> m_wanted;
    std::vector<Row> m_covariance; // of the interference
    Row m_sinr = {};
};
} // namespace csrap
