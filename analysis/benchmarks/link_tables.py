"""Write the package's two link tables from ns-3's own LteAmc and error model."""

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

    def required_db(mcs: int, length: int, bits: int) -> float:
        rbs = cppyy.gbl.std.vector[int](range(length))
        low, high = -16 * 8, 32 * 8
        while high - low > 1:
            middle = (low + high) // 2
            sinr.__assign__(10 ** (middle / 80))
            stats = ns.LteMiErrorModel.GetTbDecodificationStats(sinr, rbs, bits // 8, mcs, history)
            low, high = (low, middle) if stats.tbler <= TARGET else (middle, high)
        return high / 8

    sizes = [[amc.GetUlTbSizeFromMcs(mcs, n) for n in range(1, 101)] for mcs in range(29)]
    required = [
        [required_db(mcs, n, bits) for n, bits in enumerate(row, 1)]
        for mcs, row in enumerate(sizes)
    ]
    layout = "A row per MCS from 0, a column per length from 1 RB. See tables.py."
    np.savetxt(FOLDER / "block_bits.csv", sizes, "%d", ",", header=layout)
    # Rising with the MCS, so that a link which supports one MCS supports all below it.
    rising = np.maximum.accumulate(required, axis=0)
    np.savetxt(FOLDER / "required_sinr_db.csv", rising, "%g", ",", header=layout)


if __name__ == "__main__":
    main()
