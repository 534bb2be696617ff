import numpy as np
import pytest
from helpers import small, snapshot_frame

from csrap_sched import Frame

COPIES = {"rates", "rungs_kbps", "sinr_age_ms", "video_age_ms"}


def test_no_array_takes_a_change_and_forgets_it_but_the_documented_copies():
    frame = snapshot_frame(small({"phones.count": 1}))
    arrays = {name: getattr(frame, name) for name in vars(Frame) if name[0] != "_"}
    writable = {n for n, a in arrays.items() if isinstance(a, np.ndarray) and a.flags.writeable}
    assert {name for name in writable if getattr(frame, name) is not arrays[name]} == COPIES
    with pytest.raises(ValueError, match="read-only"):
        frame.priority[3] = 100
