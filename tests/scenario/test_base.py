"""A scenario file that starts from another."""

import pytest

from csrap_sched import InputError, load_scenario
from csrap_sched.scenario.loading import flatten, to_toml


def test_a_chain_of_bases_keeps_each_files_paths_and_is_stored_whole(tmp_path):
    (tmp_path / "sites").mkdir()
    (tmp_path / "sites/a.toml").write_text(
        'base = "macro-3"\n[site]\ncameras = "c.csv"\ntargets = 5'
    )
    (tmp_path / "b.toml").write_text('base = "sites/a.toml"\nsite.targets = 7')
    scenario = load_scenario(tmp_path / "b.toml", {"receiver.antennas": 4})
    changes = {"site.cameras": tmp_path / "sites/c.csv", "site.targets": 7, "receiver.antennas": 4}
    assert scenario == load_scenario("macro-3", changes) and scenario.radio.power_control
    (tmp_path / "sites/a.toml").write_text(to_toml(scenario))
    assert (
        "base =" not in to_toml(scenario) and load_scenario(tmp_path / "sites/a.toml") == scenario
    )


def test_a_new_rate_scales_the_trace_of_a_stored_base(tmp_path):
    stored = load_scenario("paper", {"video.trace": tmp_path / "t.csv"})
    (tmp_path / "a.toml").write_text(to_toml(stored))
    (tmp_path / "b.toml").write_text('base = "a.toml"\nvideo.rate_kbps = 1000')
    scenario = load_scenario(tmp_path / "b.toml")
    assert scenario == load_scenario(stored, {"video.rate_kbps": 1000})
    assert scenario.video.scale_trace and not stored.video.scale_trace


def test_a_file_can_go_back_to_lenas_decoding(tmp_path):
    (tmp_path / "a.toml").write_text('base = "macro-3"\nreceiver.antennas = "LENA"')
    assert load_scenario(tmp_path / "a.toml").receiver == load_scenario("urban").receiver


@pytest.mark.parametrize(
    ("base", "message"),
    [
        ('"urbane"', "Did you mean 'urban'"),
        ('"a.toml"', "circle"),
        ("3", "not 3"),
        ('"figure2"', "a study"),
    ],
)
def test_a_wrong_base_is_named(base, message, tmp_path):
    (tmp_path / "a.toml").write_text(f"base = {base}")
    with pytest.raises(InputError, match=f"a.toml: base: .*{message}"):
        load_scenario(tmp_path / "a.toml")


@pytest.mark.parametrize(
    ("name", "base", "own"),
    [
        ("macro-3", "urban", {"network.live_is_strongest": True}),
        ("macro-21", "city", {"network.wrap_around": True, "network.background_load": 0}),
    ],
)
def test_the_macro_scenarios_differ_from_their_bases_in_nothing_else(name, base, own):
    ours, theirs = (flatten(load_scenario(each).model_dump()) for each in (name, base))
    assert dict(ours.items() - theirs.items()) == own | {
        "receiver.antennas": 2,
        "network.loss_error_db": 2,
    }
