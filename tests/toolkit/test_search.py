import itertools

import numpy as np

from csrap_sched.toolkit import cheapest_cover, squeeze


def test_a_cover_that_is_called_proved_is_the_cheapest():
    rng, proofs = np.random.default_rng(0), 0
    subsets = np.array(list(itertools.product([0, 1], repeat=13)))
    for _ in range(100):
        covers, costs = rng.random((13, 18)) < 0.3, rng.integers(3, 7, 13)
        complete = ((subsets @ covers > 0) == covers.any(axis=0)).all(axis=1)
        cameras, proved = cheapest_cover(covers, costs.astype(float))
        assert (covers[cameras].any(axis=0) == covers.any(axis=0)).all()
        assert not proved or costs[cameras].sum() == (subsets[complete] @ costs).min()
        proofs += proved
    assert proofs > 90


def test_squeeze_fills_a_frame_exactly():
    sizes = [5, 4, 4, 3, 2, 2]
    lengths = np.array([[n if start + n <= 10 else 0 for start in range(10)] for n in sizes])
    depth = np.zeros(10)
    for start, length in squeeze(lengths, list(range(6)), slots=2).values():
        depth[start : start + length] += 1
    assert (depth == 2).all()
