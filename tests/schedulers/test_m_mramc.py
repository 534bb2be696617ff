import numpy as np
import pytest
from helpers import rate_frame, rate_frames
from hypothesis import given

from csrap_sched import InputError, solve


def one_target(demands, rbs, phones=0, **extra):
    covers = np.ones((len(demands) - phones, 1))
    return rate_frame(np.ones((len(demands), rbs)), demands, covers, slots=1, **extra)


@pytest.mark.parametrize(("views", "cameras"), [(1, [1]), (2, [1, 3]), ("max", [1, 3, 0])])
def test_each_further_view_is_the_cheapest_camera(views, cameras):
    solution = solve(one_target([3, 1, 5, 2], rbs=8), "m-mramc", params={"views": views})
    assert [grant.camera for grant in solution.grants] == cameras


def test_the_sites_wish_is_the_default_and_without_one_as_many_as_fit():
    assert solve(one_target([1] * 4, 8, views_wanted=np.array([2])), "m-mramc").views == (2,)
    assert solve(one_target([1] * 4, 8), "m-mramc").views == (4,)


def test_every_second_view_comes_before_any_third():
    covers = [[1, 0]] * 3 + [[0, 1]] * 2
    frame = rate_frame(np.ones((5, 6)), [1, 1, 1, 1, 3], covers, slots=1)
    assert solve(frame, "m-mramc").views == (2, 2)


@pytest.mark.parametrize(
    ("alpha", "views", "traffic"), [(1, 2, 0), (1.4, 2, 0), (1.6, 1, 1), (99, 1, 1)]
)
def test_other_traffic_goes_first_once_its_rbs_over_alpha_are_fewer(alpha, views, traffic):
    solution = solve(one_target([2, 2, 3], rbs=5, phones=1), "m-mramc", params={"alpha": alpha})
    assert (solution.views[0], len(solution.traffic_grants)) == (views, traffic)


@given(rate_frames())
def test_it_starts_from_mramc(frame):
    first = solve(frame, "mramc").grants
    assert solve(frame, "m-mramc").grants[: len(first)] == first


@pytest.mark.parametrize("name", ["m-mramc(views=0)", "m-mramc(alpha=-1)", "ilp(time_limit_s=x)"])
def test_a_wrong_parameter_is_refused(name):
    with pytest.raises(InputError, match="must be"):
        solve(one_target([1], 1), name)
