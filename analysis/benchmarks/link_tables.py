"""Write the package's link tables from ns-3's own LteAmc and error model, and our receiver's."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from csrap_sched.engines.ns3.loader import load

FOLDER = Path(__file__).parents[2] / "csrap_sched" / "lte"
TARGET = 0.1


def main() -> None:
    ns = load().ns3
    import cppyy

    cppyy.include("ns3/lte-amc.h")
    cppyy.include("ns3/lte-mi-error-model.h")
    cppyy.include("ns3/lte-spectrum-value-helper.h")
    amc = ns.CreateObject[ns.LteAmc]()
    sinr = ns.SpectrumValue(ns.LteSpectrumValueHelper.GetSpectrumModel(18100, 100))
    history = ns.HarqProcessInfoList_t()

    def lenas_rate(mcs: int, length: int, bits: int, flat: float) -> float:
        rbs = cppyy.gbl.std.vector[int](range(length))
        sinr.__assign__(flat)
        return ns.LteMiErrorModel.GetTbDecodificationStats(sinr, rbs, bits // 8, mcs, history).tbler

    def true_rate(mcs: int, length: int, bits: int, flat: float) -> float:
        return load().csrap.ErrorRate(mcs, length, bits // 8, 1, flat)

    sizes = [[amc.GetUlTbSizeFromMcs(mcs, n) for n in range(1, 101)] for mcs in range(29)]
    layout = "A row per MCS from 0, a column per length from 1 RB. See tables.py."
    np.savetxt(FOLDER / "block_bits.csv", sizes, "%d", ",", header=layout)
    for name, error_rate in (("required_sinr_db.csv", lenas_rate), ("true_sinr_db.csv", true_rate)):
        required = [
            [required_db(partial(error_rate, mcs, n, bits)) for n, bits in enumerate(row, 1)]
            for mcs, row in enumerate(sizes)
        ]
        # Rising with the MCS, so that a link which supports one MCS supports all below it.
        rising = np.maximum.accumulate(required, axis=0)
        np.savetxt(FOLDER / name, rising, "%g", ",", header=layout)


def required_db(error_rate: Callable[[float], float]) -> float:
    low, high = -16 * 8, 32 * 8
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if error_rate(10 ** (middle / 80)) <= TARGET else (middle, high)
    return high / 8


if __name__ == "__main__":
    main()
