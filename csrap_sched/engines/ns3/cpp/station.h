// One cell's parts, and the way from its eNB's events to each of them.
#pragma once

#include "placer.h"
#include "sounding.h"

#include <memory>

namespace csrap
{
struct Station
{
    Station(Ues& ues, int index, Log& log, const Rules& rules)
        : cell(ues, index),
          outcomes(cell, harq, log),
          placer(cell, log, rules)
    {
    }

    // ns-3 makes a scheduler before its eNB, so the cell gets that only later.
    void Listen()
    {
        auto phy = cell.enb->GetUlSpectrumPhy();
        phy->TraceConnectWithoutContext("RxEndOk", MakeCallback(&Outcomes::OnDecoded, &outcomes));
        phy->TraceConnectWithoutContext("UlPhyReception",
                                        MakeCallback(&Outcomes::OnReception, &outcomes));
        auto hook =
            Create<BeforeDecoding>([this] { return receiver->HasASay(outcomes.inFlight.OnAir()); });
        hook->AddCallback(MakeCallback(&Station::OnSinr, this));
        phy->AddDataSinrChunkProcessor(hook);
    }

    void OnSinr(const SpectrumValue& sinr)
    {
        receiver->Decide(outcomes.inFlight.OnAir(), sinr);
    }

    Cell cell;
    Combiner harq{cell};
    std::unique_ptr<Receiver> receiver = std::make_unique<Receiver>(harq);
    Outcomes outcomes;
    Placer placer;
    std::function<void()> answerTrigger; // set by the cell's Bridge
};
} // namespace csrap
