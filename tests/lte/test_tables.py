import csv

import numpy as np
from helpers import in_ns3

from csrap_sched.lte.tables import BLOCK_BITS, REQUIRED_SINR_DB


def test_block_sizes_are_the_standards_but_for_one_cell(data):
    sizes = np.loadtxt(
        data / "lte/tbs_36213_7.1.7.2.1-1.csv", delimiter=",", skiprows=1, max_rows=27
    )
    with (data / "lte/ul_mcs_36213_8.6.1-1.csv").open() as file:
        index = [int(row["I_TBS"]) for row in csv.DictReader(file)]
    standard = sizes[index, 1:101]
    assert np.argwhere(standard != BLOCK_BITS[:, 1:]).tolist() == [[6, 0]]
    assert (standard[6, 0], BLOCK_BITS[6, 1]) == (328, 88)


def test_block_sizes_are_ns3s_everywhere():
    def sizes(ns):
        import cppyy

        cppyy.include("ns3/lte-amc.h")
        amc = ns.CreateObject[ns.LteAmc]()
        return [[amc.GetUlTbSizeFromMcs(mcs, n) for n in range(1, 101)] for mcs in range(29)]

    assert in_ns3(sizes) == BLOCK_BITS[:, 1:].tolist()


def test_lenas_error_model_loses_a_tenth_at_the_required_sinr():
    def error_rates(ns):
        import cppyy

        cppyy.include("ns3/lte-mi-error-model.h")
        cppyy.include("ns3/lte-spectrum-value-helper.h")
        sinr = ns.SpectrumValue(ns.LteSpectrumValueHelper.GetSpectrumModel(18100, 100))

        def rate(mcs, n, below_db):
            sinr.__assign__(10 ** ((REQUIRED_SINR_DB[mcs, n] - below_db) / 10))
            return ns.LteMiErrorModel.GetTbDecodificationStats(
                sinr, list(range(n)), int(BLOCK_BITS[mcs, n]) // 8, mcs, ns.HarqProcessInfoList_t()
            ).tbler

        return [(rate(mcs, n, 0), rate(mcs, n, 1)) for mcs in range(29) for n in (5, 11, 50, 100)]

    at, below = np.transpose(in_ns3(error_rates))
    assert at.max() <= 0.1 < below.min()
