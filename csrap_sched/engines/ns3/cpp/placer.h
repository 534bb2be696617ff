// Turns a frame's grants into those of each subframe, around Msg3 and HARQ retransmissions.
#pragma once

#include "forecast.h"
#include "outcomes.h"

#include <bitset>

namespace csrap
{
using RbSet = std::bitset<128>;

inline RbSet
RbRun(int start, int length)
{
    return (~RbSet() >> (128 - length)) << start;
}

class Placer
{
  public:
    Placer(Cell& cell, Log& log, const Rules& rules)
        : m_cell(cell),
          m_ues(cell.ues),
          m_log(log),
          m_rules(rules)
    {
    }

    void Add(const PlannedGrant& row)
    {
        Transmission grant;
        grant.ue = row.ue;
        grant.start = row.start;
        grant.length = row.length;
        grant.mcs = row.mcs;
        grant.isAdapted = row.mcs == kAnyMcs;
        Adapt(grant, m_ues.Worst(grant.ue, grant.start, grant.length));
        m_planned[row.slot].push_back(grant);
    }

    // `taken` holds the RBs of Msg3. Returns this subframe's transmissions.
    std::vector<Transmission> Place(int slot,
                                    RbSet taken,
                                    const std::vector<Transmission>& answered)
    {
        auto placed = Retransmit(slot, taken, answered);
        std::vector<Transmission> fresh;
        std::vector<Transmission> displaced;
        fresh.swap(m_planned[slot]);
        for (auto& grant : fresh)
        {
            if (m_rules.followsBlocks && grant.isAdapted)
            {
                FollowLastBlock(grant, answered);
            }
            if (m_cell.RntiOf(grant.ue) == 0)
            {
                m_log.dropped.push_back({NowTti() + kGrantDelay});
                continue;
            }
            bool clash = (taken & RbRun(grant.start, grant.length)).any() || Has(placed, grant.ue);
            (clash ? displaced : m_planned[slot]).push_back(grant);
        }
        m_planned[slot].insert(m_planned[slot].end(), placed.begin(), placed.end());
        for (const auto& grant : displaced)
        {
            if (!Move(grant, slot, taken) && !Shorten(grant, slot, taken))
            {
                m_log.dropped.push_back({NowTti() + kGrantDelay});
            }
        }
        placed.clear();
        placed.swap(m_planned[slot]);
        for (auto& grant : placed)
        {
            if (m_rules.forecast && grant.attempt == 0)
            {
                FollowNewestReport(grant);
            }
        }
        return placed;
    }

  private:
    static constexpr int kMaxRetransmissions = 3;
    static constexpr float kMoveToleranceDb = 1; // a moved grant keeps its MCS

    // `sinr` is at the sounded power.
    void Adapt(Transmission& grant, float sinr)
    {
        sinr = sinr + m_ues.Gain(grant.ue, grant.length) + At<float>(m_rules.offsets)[grant.ue];
        const float* required = At<float>(m_rules.required) + grant.length * m_rules.levels;
        int supported = std::upper_bound(required, required + m_rules.levels, sinr) - required;
        grant.mcs = grant.isAdapted ? std::max(supported - 1, 0) : grant.mcs;
        grant.probe = sinr - required[grant.mcs] < m_rules.probeMarginDb;
    }

    void FollowNewestReport(Transmission& grant)
    {
        float offsetDb = At<float>(m_rules.offsets)[grant.ue]; // which Adapt adds again
        const auto& rules = *At<ForecastRules>(m_rules.forecast);
        Adapt(grant, ExpectedSinr(m_ues, rules, grant, offsetDb) - offsetDb);
    }

    // The block that has just been decoded is the eNB's freshest measure of its RBs.
    void FollowLastBlock(Transmission& grant, const std::vector<Transmission>& answered)
    {
        auto last = std::ranges::find(answered, grant.ue, &Transmission::ue);
        if (last != answered.end() && std::isfinite(last->measured))
        {
            RbSet shared = RbRun(grant.start, grant.length) & RbRun(last->start, last->length);
            if (2 * int(shared.count()) >= std::max(grant.length, last->length))
            {
                Adapt(grant, last->measured - m_ues.Gain(grant.ue, last->length));
            }
        }
    }

    static bool Has(const std::vector<Transmission>& grants, int ue)
    {
        return std::any_of(grants.begin(), grants.end(), [=](auto& g) { return g.ue == ue; });
    }

    static RbSet Used(const std::vector<Transmission>& grants)
    {
        RbSet used;
        for (const auto& grant : grants)
        {
            used |= RbRun(grant.start, grant.length);
        }
        return used;
    }

    bool Allowed(int length) const
    {
        for (int prime : {2, 3, 5})
        {
            while (length % prime == 0)
            {
                length /= prime;
            }
        }
        return !m_rules.dftLengths || length == 1;
    }

    RbSet Forbidden(int ue) const
    {
        const bool* isAllowed = At<bool>(m_rules.allowedRbs) + ue * m_ues.rbs;
        RbSet forbidden;
        for (int rb = 0; rb < m_ues.rbs; ++rb)
        {
            forbidden[rb] = !isAllowed[rb];
        }
        return forbidden;
    }

    // The allowed start that avoids `taken`, overlaps `wanted` least, and has the best worst RB.
    int BestStart(const Transmission& grant, RbSet taken, RbSet wanted)
    {
        taken |= Forbidden(grant.ue);
        int best = -1;
        std::pair<size_t, float> bestCost;
        for (int start = m_rules.edgeRbs; start + grant.length <= m_ues.rbs - m_rules.edgeRbs;
             ++start)
        {
            RbSet run = RbRun(start, grant.length);
            if ((run & taken).none())
            {
                std::pair cost{(run & wanted).count(), -m_ues.Worst(grant.ue, start, grant.length)};
                if (best < 0 || cost < bestCost)
                {
                    best = start;
                    bestCost = cost;
                }
            }
        }
        return best;
    }

    std::vector<Transmission> Retransmit(int slot,
                                         RbSet& taken,
                                         const std::vector<Transmission>& answered)
    {
        std::vector<Transmission> failed;
        for (const auto& block : answered)
        {
            // A UE that missed its DCI sent nothing, and has emptied its HARQ buffer by now.
            if (block.outcome == LOST && !std::isnan(block.measured) &&
                block.attempt < kMaxRetransmissions && m_cell.RntiOf(block.ue) == block.rnti)
            {
                failed.push_back(block);
            }
        }
        RbSet wanted;
        for (const auto& grant : m_planned[slot])
        {
            wanted |= Has(failed, grant.ue) ? RbSet() : RbRun(grant.start, grant.length);
        }
        // Each block's old RBs stay open to it, so an earlier choice never shuts out a later one.
        RbSet waiting = Used(failed);
        std::vector<Transmission> placed;
        for (auto block : failed)
        {
            waiting &= ~RbRun(block.start, block.length);
            block.start = BestStart(block, taken | waiting, wanted);
            if (block.start >= 0)
            {
                ++block.attempt;
                block.change = UNCHANGED;
                taken |= RbRun(block.start, block.length);
                placed.push_back(block);
            }
        }
        return placed;
    }

    bool Move(Transmission grant, int now, RbSet taken)
    {
        float least = m_ues.Worst(grant.ue, grant.start, grant.length) - kMoveToleranceDb;
        for (int slot = now; slot < kSlots; ++slot, taken.reset())
        {
            int start = Has(m_planned[slot], grant.ue)
                            ? -1
                            : BestStart(grant, taken | Used(m_planned[slot]), RbSet());
            if (start >= 0 && m_ues.Worst(grant.ue, start, grant.length) >= least)
            {
                grant.start = start;
                grant.change = std::max<int>(grant.change, MOVED);
                m_planned[slot].push_back(grant);
                return true;
            }
        }
        return false;
    }

    // No part of a run has a worse RB than the whole, so an MCS that goes by that stays safe.
    bool Shorten(Transmission grant, int slot, RbSet taken)
    {
        if (Has(m_planned[slot], grant.ue))
        {
            return false;
        }
        taken |= Used(m_planned[slot]) | ~RbRun(grant.start, grant.length);
        while (--grant.length > 0)
        {
            grant.start = Allowed(grant.length) ? BestStart(grant, taken, RbSet()) : -1;
            if (grant.start >= 0)
            {
                grant.change = SHORTENED;
                grant.probe = 0;
                m_planned[slot].push_back(grant);
                return true;
            }
        }
        return false;
    }

    Cell& m_cell;
    Ues& m_ues;
    Log& m_log;
    const Rules& m_rules;
    std::vector<Transmission> m_planned[kSlots];
};
} // namespace csrap
