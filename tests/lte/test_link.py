import numpy as np
import pytest
from helpers import paper, snapshot_frame
from hypothesis import given
from hypothesis import strategies as st

from csrap_sched.lte.band import Band, is_dft_length
from csrap_sched.lte.candidates import Links
from csrap_sched.lte.link import PaperLink, RateLink
from csrap_sched.lte.outer_loop import OuterLoop
from csrap_sched.lte.tables import BLOCK_BITS, REQUIRED_SINR_DB


def test_dft_lengths_are_those_of_ts_36_211():
    products = {2**a * 3**b * 5**c for a in range(7) for b in range(5) for c in range(3)}
    assert {n for n in range(101) if is_dft_length(n)} == {n for n in products if n <= 100}


@pytest.mark.parametrize("options", [{}, {"radio.pucch_rbs": 3, "radio.dft_lengths": True}])
def test_candidates_equal_a_plain_search(options):
    frame = snapshot_frame(paper({"site.cameras": 12, "site.size_m": 900}, options))

    def carried(camera, start, length):
        sinr = frame.sinr_db[camera, start : start + length].min()
        sinr += round(80 * np.log10(50 / length)) / 8
        return BLOCK_BITS[:21, length][REQUIRED_SINR_DB[:21, length] <= sinr].max(initial=0)

    for camera, start in np.ndindex(frame.candidates.shape):
        legal = [n for n in frame.allowed_lengths if {start, start + n - 1} <= {*frame.usable_rbs}]
        bits = {n: carried(camera, start, n) for n in legal}
        enough = [n for n in legal if bits[n] >= frame.demand_bits[camera]]
        assert frame.candidates[camera, start] == min(enough, default=0)
        assert list(frame.capacities(camera)[:, start]) == [bits.get(n, 0) for n in range(1, 51)]
    assert len(np.unique(frame.candidates)) > 4


@given(st.lists(st.lists(st.integers(0, 9), min_size=14, max_size=14), min_size=2, max_size=4))
def test_updating_only_changed_rows_gives_the_whole_table(frames):
    band, demands = Band(7), np.array([8, 15])
    kept = Links(band, demands, RateLink(band))
    for rates in np.reshape(frames, (-1, 2, 7)).astype(float):
        fresh = Links(band, demands, RateLink(band))
        assert (kept.lengths(rates) == fresh.lengths(rates)).all()


def test_the_papers_link_has_its_authors_steps():
    sinr = np.array([-30, -1.6, -1.5, 1.9, 2, 4.3, 5.5, 7.9, 11.2, 11.3, 60], np.float32)
    expected = [112, 112, 168, 168, 224, 252, 336, 448, 448, 504, 504]
    assert PaperLink(Band(50)).rates(sinr).tolist() == expected


def test_the_outer_loop_rests_at_its_target():
    loop = OuterLoop(3, 0.1)
    loop.update(acks=[9, 9, 9], nacks=[1, 0, 3])
    offsets = loop.offsets_db
    assert offsets[0] == 0 and offsets[1] > 0 > offsets[2]


@given(st.lists(st.floats(-15, 35), min_size=8, max_size=8))
def test_the_mean_sinr_of_a_run_has_its_mean_shannon_capacity(sinr_db):
    table = Band(8, edge_rbs=1).mean_sinr(np.array(sinr_db))
    for length, start in np.ndindex(8, 8):
        run = sinr_db[start : start + length + 1]
        if start < 1 or start + length >= 7:
            assert table[length, start] == -np.inf
            continue
        capacity = np.mean([np.log2(1 + 10 ** (each / 10)) for each in run])
        assert np.log2(1 + 10 ** (table[length, start] / 10)) == pytest.approx(capacity)
        assert min(run) - 1e-6 <= table[length, start] <= max(run) + 1e-6
