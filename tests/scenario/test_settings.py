import pytest
from helpers import ROOT, paper, world_of
from reference_pages import settings_table

from csrap_sched import InputError, Scenario, load_scenario
from csrap_sched.scenario.loading import built_in_names, parse_overrides, to_toml


def test_the_docs_table_is_current():
    assert settings_table() in (ROOT / "docs/reference/settings.md").read_text(encoding="utf-8")


def test_paper_is_the_defaults():
    assert load_scenario("paper") == Scenario()


@pytest.mark.parametrize("name", built_in_names())
def test_a_scenario_survives_being_saved(name, tmp_path):
    scenario = load_scenario(name, {"failures": [{"camera": "c1", "at_s": 2}]})
    (tmp_path / "s.toml").write_text(to_toml(scenario))
    assert load_scenario(tmp_path / "s.toml") == scenario


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("site.camras=3", "unknown key 'site.camras'. Did you mean 'site.cameras'"),
        ("site.camera=3", "Did you mean 'site.cameras'"),
        ("seed=3", r"with simulate\(seed="),
        ("max_mcs=3", "Did you mean 'radio.max_mcs'"),
        ("chanel.fading=none", "Did you mean 'channel.fading'"),
        ("radio.max_mcs=29", "radio.max_mcs = 29: should be less than or equal to 28"),
        ("radio.max_mcs=true", "true and false are not valid"),
        ("radio.rbs=51", "6, 15, 25, 50, 75 or 100"),
        ("duration_s=nan", "duration_s = nan"),
        ("duration_s=1e9", "less than or equal to 3600"),
        ("site.cameras=0", "from 1 to 5,000"),
        ("site.cameras=2.5", "site.cameras = 2.5"),
        ("radio.pucch_rbs=25", "leaves none"),
        ("channel.interference_db=[1,2]", "has 2 values"),
        ("duration_s.x=1", "single setting"),
        ("duration_s", "KEY=VALUE"),
        ("format_version=2", "newer"),
    ],
)
def test_a_wrong_setting_is_named(override, message):
    with pytest.raises(InputError, match=message):
        load_scenario("paper", parse_overrides([override]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("duration_s = 1\n[site\n", r"s.toml: not valid TOML.*line 2"),
        ("duration_s = 1,5\n", "decimal point"),
        ("[video]\nfps = 0\n", r"s.toml: video.fps = 0"),
        ("format_version = 2\nnew = 1", "newer csrap-sched"),
        ("", "empty"),
    ],
)
def test_a_wrong_file_is_named(text, message, tmp_path):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_scenario(tmp_path / "s.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_a_file_is_read_in_any_common_encoding(encoding, tmp_path):
    (tmp_path / "s.toml").write_bytes("# Töölö\r\nduration_s = 3\r\n".encode(encoding))
    assert load_scenario(tmp_path / "s.toml").duration_s == 3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"site.cameras": 311}, "more than one ns-3 cell can hold"),
        ({"site.cameras": 300, "phones.count": 11}, "more than one ns-3 cell can hold"),
        ({"radio.srs_period_ms": 40}, "50 UEs in a cell need 80"),
        ({"failures": [{"camera": "c500", "at_s": 1}]}, "no camera 'c500'"),
    ],
)
def test_what_the_cell_cannot_do_is_refused_before_the_run(change, message):
    with pytest.raises(InputError, match=message):
        world_of(paper(change)).check()
