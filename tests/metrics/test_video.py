from types import SimpleNamespace

import numpy as np
import pytest

from csrap_sched import RunError
from csrap_sched.metrics.coverage import delivered_coverage
from csrap_sched.metrics.video import Delivery, video_columns
from csrap_sched.world.site.views import Targets
from csrap_sched.world.visibility import Visibility


def delivery(captures, good, **changes):
    times, zeros = np.array(captures), np.zeros(len(captures), int)
    fields = dict.fromkeys(("number", "kind", "lost", "dropped", "queued", "in_window"), zeros)
    fields |= {"rate_kbps": zeros + 384, "depth": zeros, "refs": np.full((len(times), 2), -1)}
    fields |= {"capture_s": times, "until_s": times + 0.25, "arrival_s": times + 0.1}
    fields |= {"good": np.array(good, bool), "offered": zeros + 100, "received": zeros + 100}
    fields["packets"] = np.tile([1, 0, 0, 0], (len(times), 1))
    return Delivery(**fields | changes, least_queue=zeros, mean_queue=zeros)


def test_coverage_is_the_union_over_a_targets_cameras():
    a = delivery([-0.125, 0.125, 0.375], [1, 1, 0])  # good until 0.375
    b = delivery([0.25, 0.875], [1, 1])  # good from 0.25 to 0.5, and from 0.875
    covers = np.array([[1, 1, 0], [0, 1, 0]], bool)
    site = SimpleNamespace(covers=covers, targets=Targets(("x", "y", "z"), np.zeros((3, 2))))
    coverage = delivered_coverage([a, b], Visibility(site, frames=100))
    assert coverage.by_target["delivered_coverage"].tolist() == [0.375, 0.625, 0]
    assert coverage.by_target["longest_blind_s"].tolist() == [0.625, 0.375, 1]
    assert coverage.by_target["views_delivered"].tolist() == [0.375, 0.75, 0]
    assert coverage.by_frame["delivered_coverage"][[0, 37, 60, 99]] == pytest.approx(
        [2 / 3, 1.5 / 3, 0, 1 / 3]
    )


def test_late_and_undecodable_bytes_are_told_apart():
    frames = delivery([0.1, 0.2, 0.3], [1, 0, 0], arrival_s=np.array([0.6, 0.701, 0.4]))
    columns = video_columns([frames], 1, 500, 1200)
    classes = [columns[f"{name}_bytes"].tolist() for name in ("good", "late", "undecodable")]
    assert classes == [[100, 0, 0], [0, 100, 0], [0, 0, 100]]


def test_figures_are_withheld_if_a_byte_has_no_class():
    with pytest.raises(RunError, match="100 bytes, but 99 are accounted for"):
        video_columns([delivery([0.1], [0], received=np.array([99]))], 1, 500, 1200)
