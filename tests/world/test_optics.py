"""IEC 62676-4's densities, and ranges worked by hand."""

import pytest
from helpers import paper, world_of

from csrap_sched import InputError


@pytest.mark.parametrize(
    ("fov", "detail", "range_m"),
    [
        (60, "detect", 66.5),
        (360, "Detection", 12.2),
        (90, "recognize", 7.68),
        (90, "48", 20),
        (180, 10, 61.1),
    ],
)
def test_placed_cameras_see_as_far_as_their_optics(fov, detail, range_m):
    site = world_of(paper({"site.pixels": 1920, "site.fov_deg": fov, "site.detail": detail})).site
    assert site.cameras.view_distance_m == pytest.approx(range_m, abs=0.05)
    assert site.covers.any(axis=0).all()


def test_columns_give_each_camera_its_optics_and_each_target_its_wish(tmp_path):
    (tmp_path / "c.csv").write_text(
        "x_m,y_m,heading,fov,Resolution,DORI,range\n"
        "0,0,0,90,1920x1080,observe,\n0,0,0,90,3840,,\n0,0,0,90,3840,,5\n0,0,0,90,,,\n"
    )
    (tmp_path / "t.csv").write_text("x_m,y_m,detail\n0,10,\n0,7,identify\n0,30,25\n")
    files = {"site.cameras": tmp_path / "c.csv", "site.targets": tmp_path / "t.csv"}
    world = world_of(paper(files, {"site.detail": "recognise", "site.view_distance_m": 8}))
    assert world.site.cameras.view_distance_m == pytest.approx([15.36, 15.36, 5, 8])
    assert world.site.covers.astype(int).tolist() == [[1, 0, 1], [1, 1, 1], [0, 0, 0], [0, 1, 0]]
    assert "2 see as far as their pixels" in " ".join(world.inputs.notes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"site.pixels": 1920}, "together with site.detail"),
        ({"site.detail": "detect"}, "give site.pixels"),
        ({"site.pixels": 1920, "site.detail": "sharp"}, "detect, observe, recognise, identify"),
    ],
)
def test_half_of_the_optics_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        world_of(paper(changes))
