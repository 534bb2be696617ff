"""Losses from a file, in place of the model's."""

import numpy as np
import pytest
from helpers import assert_same_run, small, urban, world_of

from csrap_sched import InputError, simulate
from csrap_sched.support.spreadsheet import csv_bytes


@pytest.fixture
def read(tmp_path):
    def read(text, ids=("a", "b"), **changes):
        (tmp_path / "l.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        (tmp_path / "c.csv").write_text("id,x_m,y_m\n" + "".join(f"{i},50,50\n" for i in ids))
        (tmp_path / "m.csv").write_text("id,x_m,y_m\nnorth,0,0\nsouth,0,-300\n")
        files = {"site.cameras": "c.csv", "network.sites": "m.csv", "channel.losses": "l.csv"}
        files = {key: tmp_path / name for key, name in files.items()}
        return world_of(small(files, {"network.sectors": 1}, changes))

    return read


def test_a_runs_own_links_give_that_run_again(tmp_path):
    quiet = {"network.background_load": 0, "phones.count": 2, "duration_s": 0.1, "site.seed": 1}
    run = simulate(urban(quiet), "round-robin")
    (tmp_path / "links.csv").write_bytes(csv_bytes(run.links.sample(frac=1, random_state=1)))
    other = quiet | {"channel.model": "free-space"}
    exported = world_of(urban(other, {"channel.losses": tmp_path / "links.csv"}))
    assert exported.links_db.ravel() == pytest.approx(run.links["loss_db"], abs=1e-9)
    again = simulate(urban(other, {"channel.losses": run.folder / "links.parquet"}), "round-robin")
    assert "the losses of 32 UEs" in again.summary.pop("input_notes")
    assert_same_run(run, again)


def test_ids_a_spreadsheets_habits_and_missing_pairs(read):
    text = "Traced\nCell;Camera;Loss (dB)\nsouth;Töölö;101,5\nnorth;Töölö;120\nnorth;b;99 dB\nsouth;b;\n"
    world = read(text.encode("cp1252"), ("Töölö", "b"), **{"phones.count": 1})
    assert world.links_db[:2].tolist() == [[120, 101.5], [99, 400]] and np.isfinite(
        world.loss_db[2]
    )
    assert "1 of the 4 pairs have none" in world.inputs.notes[-1]
    assert "the phones keep the model's" in world.inputs.notes[-1]


def test_an_accent_may_be_a_character_of_its_own(read):
    assert read("camera,cell,loss_db\nZoe\u0308,0,90\n", ("Zo\u00eb",)).loss_db.tolist() == [90]


def test_ids_that_are_numbers_are_told_from_ours(read):
    for first, second, by in ((1, 2, "id"), (0, 1, "number from 0")):
        world = read(f"camera,cell,loss_db\n{first},0,90\n{second},0,95\n", (2, 1))
        assert world.loss_db.tolist() == ([95, 90] if by == "id" else [90, 95])
        assert f"UEs, which go by {by}," in world.inputs.notes[-1]


def test_where_ids_and_numbers_both_fit_the_header_must_say_which(read):
    rows, ids = "cell,loss_db\n0,0,80\n1,0,100\n2,0,120\n", (2, 0, 1)
    with pytest.raises(InputError, match="by the header camera_id or camera_number"):
        read(f"camera,{rows}", ids)
    assert read(f"Camera ID,{rows}", ids).loss_db.tolist() == [120, 80, 100]
    assert read(f"camera_number,{rows}", ids).loss_db.tolist() == [80, 100, 120]


def test_the_id_of_a_mast_does_not_name_one_of_its_sectors(read):
    with pytest.raises(InputError, match="line 2: 3 cells share the id 'north'"):
        read("camera,cell,loss_db\na,north,90\n", **{"network.sectors": 3})


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,0,90\nb,0,-95", "line 3: loss_db '-95' must be from 0 to 400. A gain"),
        ("a,0,90\nb,0,much", "line 3: loss_db 'much' is not a finite number"),
        ("a,0,90\nb,2,95", "line 3: there is no cell '2'"),
        ("a,0,90\nb,0,95\nbb,0,95", "line 4: there is no camera 'bb'. Did you mean 'b'"),
        ("a,0,90\nb,0,95\na,0,91", "line 4: camera 'a' has another loss"),
        ("a,0,90\nb,1,inf", "1 of the scenario's 2 UEs have no loss to any cell: 'b'"),
        ("a,0,90\nb,0,95,5", "line 3: 4 cells under a header of 3"),
        ("", "it holds no losses"),
    ],
)
def test_a_wrong_file_is_named(rows, message, read):
    with pytest.raises(InputError, match=f"l.csv.*{message}"):
        read(f"camera,cell,loss_db\n{rows}\n")
