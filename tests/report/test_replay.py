"""The replay in a real browser, held to the run's tables."""

import re

import numpy as np
import pytest
from helpers import moving, small

from csrap_sched import simulate
from csrap_sched.report.page import write_report
from csrap_sched.report.replay import moments

NAMES = "</script><script>alert(1)</script>", "<img src=x onerror=alert(2)>", "<!--"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Too much video for two of its three cameras."""
    folder = tmp_path_factory.mktemp("replay")
    rows = (f"{name},{x},100\n" for name, x in zip(NAMES, (0, 40, 200), strict=True))
    (folder / "c.csv").write_text("id,x_m,y_m\n" + "".join(rows))
    (folder / "t.csv").write_text("id,x_m,y_m\n</script>,20,100\nleft,-30,100\nlone,200,120\n")
    files = {"site.cameras": folder / "c.csv", "site.targets": folder / "t.csv"}
    load = {"video.rate_kbps": 900, "radio.rbs": 6, "video.deadline_ms": 150}
    return simulate(small(files, load), "fixed-cover")


def move_to(page, moment):
    page.locator("#time").fill(str(moment))


def classes(page, selector):
    return page.eval_on_selector_all(selector, "all => all.map(e => e.getAttribute('class'))")


def states_by_the_tables(run, frame):
    states, now_s = ["covered"] * len(run.targets), frame / 100 + 0.005
    for spell in run.blind_causes.itertuples():
        if spell.start_s <= now_s < spell.end_s:
            states[spell.target] = spell.cause
    return states


def test_the_slider_shows_each_frames_targets_cameras_and_grants(opened, run):
    with opened(write_report(run)) as page:
        shown, granted = set(), 0
        for frame in (0, 37, 64, 99):
            move_to(page, frame)
            assert classes(page, "#map .targets path") == states_by_the_tables(run, frame)
            shown |= set(states_by_the_tables(run, frame))
            selected = run.sinr.query("frame == @frame").selected
            assert (
                classes(page, "#map .cameras path")
                == np.where(selected, "selected", "idle").tolist()
            )
            grants = [
                f"{NAMES[g.camera]}: subframe {g.slot}, RBs {g.start} to {g.start + g.length - 1}, MCS {g.mcs}"
                for g in run.grants.query("frame == @frame").itertuples()
            ]
            assert page.locator("#grid title").all_text_contents() == grants
            granted += len(grants)
        assert shown == {"covered", "starved"} and granted > 10
        page.locator("#map .cameras path").first.dispatch_event("pointerover")
        assert page.inner_text("#hover").startswith(f"Camera {NAMES[0]}, in cell 0")


def test_a_click_on_a_spell_goes_to_its_moment_and_shows_its_camera(opened, run):
    causes = run.blind_causes.assign(seconds=lambda c: c.end_s - c.start_s)
    spell = causes.loc[causes.query("target == 0").seconds.idxmax()]
    with opened(write_report(run), width=390) as page:
        row = page.locator("#timeline .row", has_text="</script>").locator("svg")
        x = row.bounding_box()["width"] * (spell.start_s + spell.end_s) / 2
        row.click(position={"x": x, "y": 4})
        story, frame = page.inner_text("#story"), int(page.input_value("#time"))
        times = map(float, re.match(r"</script> was blind from (\S+) s to (\S+) s", story).groups())
        assert list(times) == pytest.approx([spell.start_s, spell.end_s], abs=6e-4)
        assert f"The cause is {spell.cause}" in story and "<img" in story
        assert f"{spell.fault_type} frame captured at {spell.fault_capture_s:.3f} s" in story
        assert spell.start_s <= frame / 100 + 0.005 <= spell.end_s
        assert page.inner_text("#camera-title") == f"Camera {NAMES[spell.camera]}"
        told = run.sinr.query("frame == @frame and camera == @spell.camera").iloc[0]
        rbs = run.grants.query("frame == @frame and camera == @spell.camera").length.sum()
        assert page.locator("#camera text.start").all_text_contents()[:3] == [
            f"Mean sounded SINR: {run.sinr_array()[frame, spell.camera].mean():.1f} dB",
            f"Queue: {told.buffer_bytes} bytes",
            f"Granted in the frame: {rbs} RBs",
        ]
        video = run.video_frames.query("camera == @spell.camera")
        assert classes(page, "#camera circle").count("good") == video.good.sum()
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_thinned_replay_says_so_and_keeps_to_the_tables(opened, run, monkeypatch):
    monkeypatch.setattr(moments, "MOST_FRAMES", 20)
    with opened(write_report(run)) as page:
        assert "thinned to" in page.inner_text("#replay")
        assert int(page.get_attribute("#time", "max")) < 20
        move_to(page, 9)
        frame = int(re.search(r"frame (\d+)", page.inner_text("#now"))[1])
        assert frame > 9 and classes(page, "#map .targets path") == states_by_the_tables(run, frame)


def test_a_moving_target_is_drawn_where_it_is_and_where_it_was_last_seen(opened, tmp_path):
    run = simulate(moving(tmp_path, "car,0,-50,60\ncar,2,-10,60\n"), "round-robin")
    with opened(write_report(run)) as page:
        move_to(page, 99)
        truth, thought = (
            [float(n) for n in re.findall(r"-?[\d.]+", page.get_attribute(f"#map {path}", "d"))[:2]]
            for path in (".targets path", ".thought")
        )
    last = run.sightings.query("frame <= 99").iloc[-1]
    assert truth == pytest.approx([-50 + 20 * (0.3 + 0.99), -60], abs=0.01)
    assert thought == pytest.approx([last.x_m, -last.y_m], abs=0.01) and thought[0] < -29


def test_a_window_without_room_logs_no_error(opened, run):
    with opened(write_report(run)) as page:
        page.set_viewport_size({"width": 60, "height": 900})
        page.evaluate("window.onresize()")
        widths = page.eval_on_selector_all(
            "#replay rect", "all => all.map(e => e.getAttribute('width'))"
        )
        assert widths and min(map(float, widths)) >= 0


def test_spells_without_a_break_are_told_as_the_table_of_blind_spells_has_them(opened):
    run = simulate(small({"duration_s": 3, "video.rate_kbps": 2000, "radio.rbs": 6}), "fixed-cover")
    causes = run.blind_causes.query("cause != 'out-of-view'")
    target = causes.target.value_counts().idxmax()
    with opened(write_report(run)) as page:
        page.locator("#timeline .row").get_by_text(run.targets.id[target], exact=True).click()
        told = re.search(r"without a break from (\S+) s to (\S+) s", page.inner_text("#story"))
    whole = run.blind_spells.query("target == @target")[["start_s", "end_s"]].to_numpy()
    assert np.isclose(whole, list(map(float, told.groups())), atol=6e-4).all(axis=1).any()
