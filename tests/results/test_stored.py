"""tests/stored holds a study of each released format, as that release wrote it. Never rewrite one."""

import shutil

from helpers import ROOT

from csrap_sched import load_results, load_scenario, solve
from csrap_sched.report.page import write_report
from csrap_sched.results.export import as_lena, tables_of


def test_format_1_opens_whole(tmp_path):
    results = load_results(shutil.copytree(ROOT / "tests/stored/format1", tmp_path / "study"))
    run = results.run("mramc", 1)
    assert len(tables_of(run)) == 12
    assert run.sinr_array().shape == (20, 2, 6)
    assert results.runs.rbs_per_frame[0] == run.grants.length.sum() / 20 > 0
    assert solve(run.frame(3)).rbs == run.frames.rbs[3]
    assert load_scenario(run.folder / "scenario.toml").video.rate_kbps == 100
    assert as_lena(run)["UlMacStats.txt"].count(b"\n") == len(run.grants) + 1
    for source in (results, run):
        assert "mramc" in write_report(source).read_text()
