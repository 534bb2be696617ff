import numpy as np
import pytest
from helpers import STATIC, paper, small

from csrap_sched import InputError, simulate, solve


def test_on_a_static_channel_both_engines_plan_the_same():
    full, snapshot = (simulate(small(STATIC, {"engine": e})) for e in ("ns3", "snapshot"))
    for key in ("rbs_per_frame", "planned_coverage", "views_planned"):
        assert full.summary[key] == pytest.approx(snapshot.summary[key])
    assert np.abs(full.sinr_array()[0] - snapshot.sinr_array()[0]).max() <= 0.125
    assert "delivered_coverage" not in snapshot.summary
    with pytest.raises(InputError, match="no packets"):
        _ = snapshot.video_frames


def test_a_frame_pulled_from_a_run_gives_the_same_grants_again(paper_run):
    run = paper_run()
    for index in (0, 123, 999):
        sent = run.grants[(run.grants.frame == index) & (run.grants.attempt == 0)]
        frame = run.frame(index)
        again = [(*g[:4], frame.mcs(g.camera, g.start, g.length)) for g in solve(frame).grants]
        columns = ["camera", "slot", "start", "length", "mcs"]
        assert sorted(again) == sorted(map(tuple, sent[columns].to_numpy().tolist()))
        assert solve(frame, "ilp").rbs <= sent.length.sum() < solve(frame, "greedy").rbs


def test_the_papers_link_model_needs_no_more_than_the_authors_longest_run():
    authors = {"video.rate_kbps": 100, "video.rate_max_kbps": 190, "video.headroom": 0}
    model = {"radio.link_model": "paper", "video.count_headers": False, "engine": "snapshot"}
    frame = simulate(paper(authors, model, {"site.size_m": 2000})).frame(0)
    assert frame.candidates[:, :30].min() >= 2  # 1,000 bits at 504 each
    assert 9 < frame.candidates.max() <= 17  # 1,900 bits at 112 each
