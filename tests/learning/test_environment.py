import copy
import gc
import warnings
from functools import partial

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from helpers import ROOT, assert_same_run, moving, small, urban

from csrap_sched import Grant, InputError, RunError, compare, simulate
from csrap_sched.learning import CAMERA_FEATURES, TARGET_FEATURES, as_scheduler
from csrap_sched.schedulers import Steady

ID = "csrap_sched/CameraSelection-v0"
SELECTED, SOLE = map(CAMERA_FEATURES.index, ("selected", "sole_targets"))
CAMPUS = {
    f"site.{role}": ROOT / f"scenarios/sites/synthetic_campus_{role}.csv"
    for role in ("cameras", "targets")
}


def keep(observation):
    return observation["cameras"][:, SELECTED]


def every(observation):
    return np.ones(len(observation["cameras"]), int)


def flicker(observation):
    """Half of the cameras swap on and off."""
    return np.where(np.arange(len(keep(observation))) % 2, 1 - keep(observation), keep(observation))


def episode(env, policy, **options):
    steps = [env.reset(**options)]
    while len(steps) == 1 or not steps[-1][3]:
        steps.append(env.step(policy(steps[-1][0])))
    assert all(step[0] in env.observation_space for step in steps)
    return steps


def test_gymnasiums_own_check_passes_with_no_warning():
    with warnings.catch_warnings(), gymnasium.make(ID, scenario=small()) as env:
        warnings.simplefilter("error")
        check_env(env.unwrapped)


def test_the_same_seed_and_actions_give_the_same_episode_also_after_one_that_was_left():
    with gymnasium.make(ID, scenario=urban()) as env:
        first = episode(env, flicker, seed=5)
        env.step(every(env.reset(seed=6)[0]))
        assert data_equivalence(first, episode(env, flicker, seed=5), exact=True)
        assert not data_equivalence(first, episode(env, flicker))


@pytest.mark.parametrize("policy", [keep, every, flicker])
@pytest.mark.parametrize(
    "scenario",
    [small(CAMPUS), urban({"duration_s": 1, "video.rate_kbps": 900})],
    ids=["own site", "urban"],
)
def test_the_rewards_terms_average_to_the_runs_metrics(scenario, policy):
    with gymnasium.make(ID, scenario=scenario, load_weight=0.3) as env:
        steps = episode(env, policy, seed=2)[1:]
        summary = env.unwrapped.run.summary
    assert len(steps) == 10 and not any(step[2] for step in steps)
    for term, metric in (("coverage", "delivered_coverage"), ("load", "load")):
        assert np.mean([step[4][term] for step in steps]) == pytest.approx(summary[metric])
    reward = summary["delivered_coverage"] - 0.3 * summary["load"]
    assert np.mean([step[1] for step in steps]) == pytest.approx(reward)


def test_keeping_the_first_cameras_is_fixed_cover():
    with gymnasium.make(ID, scenario=small()) as env:
        episode(env, keep, seed=4)
        assert_same_run(env.unwrapped.run, simulate(small(), "fixed-cover", 4))


class InTurn:
    def __init__(self):
        self.turn = 0

    def __call__(self, frame, cameras):
        for slot in range(frame.slots if cameras else 0):
            self.turn += 1
            yield Grant(cameras[self.turn % len(cameras)], slot, 0, 20)


def test_a_policy_as_a_scheduler_repeats_its_episode_with_a_users_allocator_and_step():
    options = {"step_ms": 250, "allocator": InTurn}
    with gymnasium.make(
        ID, scenario=small(), reward=lambda step: step.frame.index, **options
    ) as env:
        assert [step[1] for step in episode(env, flicker, seed=2)[1:]] == [25, 50, 75, 100]
        results = compare(small(), ["steady", as_scheduler(flicker, **options)], [2])
        assert_same_run(env.unwrapped.run, results.run("flicker", 2))


class Tiring:
    def __init__(self, held=None):
        self.steps, self.held = 0, held

    def __call__(self, observation):
        self.steps += 1
        return every(observation) * (self.steps <= 5)


def test_each_run_gets_a_fresh_policy_whatever_it_holds(tmp_path):
    scenario = small({"duration_s": 0.5})
    with gymnasium.make(ID, scenario=scenario) as env, (tmp_path / "log").open("w") as log:
        episode(env, every, seed=1)
        for policy in (Tiring, Tiring(log), Tiring(env)):
            scheduler = as_scheduler(policy)
            for _ in range(2):
                assert_same_run(simulate(scenario, scheduler), env.unwrapped.run)


def test_a_copy_has_no_episode_and_does_the_original_no_harm():
    with gymnasium.make(ID, scenario=small({"duration_s": 0.3})) as env:
        first = episode(env, every, seed=1)
        env.reset(seed=1)
        with copy.deepcopy(env) as other:
            with pytest.raises(RunError, match="No episode has begun"):
                other.step(np.ones(8, int))
            assert data_equivalence(first, episode(other, every, seed=1), exact=True)
        del other
        gc.collect()
        assert data_equivalence(first[1], env.step(np.ones(8, int)), exact=True)


def test_each_steps_load_is_that_of_its_own_frames():
    with gymnasium.make(ID, scenario=small()) as env:
        loads = [step[4]["load"] for step in episode(env, flicker, seed=1)[1:]]
        grants = env.unwrapped.run.grants
    rbs = grants.length.groupby(grants.frame // 10).sum()
    assert loads == pytest.approx(rbs.to_numpy() / 5000)


def test_with_no_camera_the_reward_falls_to_nothing_and_the_observation_says_why():
    with gymnasium.make(ID, scenario=small()) as env:
        observation, reward, *_ = episode(env, lambda o: 0 * every(o), seed=1)[-1]
    assert reward == 0
    targets = dict(zip(TARGET_FEATURES, observation["targets"].T, strict=True))
    assert not targets["views"].any() and targets["video_age"].all()
    seen = observation["covers"].sum(axis=1)
    assert observation["cameras"][:, SOLE] == pytest.approx(seen / (1 + seen))


def test_the_cost_is_that_of_the_link_budget():
    """At MCS 20 an RB carries about 430 bits (TS 36.213), and a subframe has 50 RBs."""
    with gymnasium.make(ID, scenario=small({"site.size_m": 100})) as env:
        cost = env.reset(seed=1)[0]["cameras"][:, CAMERA_FEATURES.index("cost")]
        demand = env.unwrapped.frame.demand_bits
    assert 50 * cost / (1 - cost) == pytest.approx(demand / 430, rel=0.05)


def test_a_kept_site_gets_another_channel_and_video():
    def run(**options):
        episode(env, keep, **options)
        return env.unwrapped.run

    with gymnasium.make(ID, scenario=small({"duration_s": 0.2, "phones.count": 1})) as env:
        first, kept, other = run(seed=1), run(seed=2, options={"keep_site": True}), run(seed=2)
    for table in ("cameras", "targets", "phones"):
        x_m = [getattr(each, table).x_m.tolist() for each in (first, kept, other)]
        assert x_m[0] == x_m[1] != x_m[2]
    assert (first.cameras.loss_db != kept.cameras.loss_db).all()
    assert not first.video_frames.offered_bytes.equals(kept.video_frames.offered_bytes)
    assert_same_run(kept, simulate(kept.scenario, "fixed-cover", 2))


def test_a_kept_site_has_the_inputs_of_its_own_scenario(tmp_path):
    """What is said of a file of losses depends on whether the site is kept."""
    (tmp_path / "l.csv").write_text("camera,cell,loss_db\n0,0,90\n1,0,95\n")
    scenario = small({"duration_s": 0.1, "site.cameras": 2, "channel.losses": tmp_path / "l.csv"})
    with gymnasium.make(ID, scenario=scenario, keep_site=True) as env:
        for seed in (1, 2):
            episode(env, keep, seed=seed)
        kept = env.unwrapped.run
    assert_same_run(kept, simulate(kept.scenario, "fixed-cover", 2))


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_vector_environments_give_the_single_episodes_and_reset_themselves(mode):
    scenario = small({"duration_s": 0.3})
    with gymnasium.make(ID, scenario=scenario) as env:  # stays open while the workers are forked
        alone = [[step[1] for step in episode(env, every, seed=seed)[1:]] for seed in (7, 8)]
        envs = gymnasium.make_vec(ID, 2, mode, scenario=scenario, keep_site=True)
        covers = envs.reset(seed=7)[0]["covers"]
        steps = [envs.step(np.ones((2, 8), int)) for _ in range(5)]
        envs.close()
    assert np.array([step[1] for step in steps[:3]]).T.tolist() == alone
    assert [step[3].all() for step in steps] == [False, False, True, False, False]
    assert (steps[-1][0]["covers"] == covers).all()


def test_mistakes_are_named_and_a_wrong_action_can_be_corrected():
    make = partial(gymnasium.make, ID, scenario=small({"duration_s": 0.1}))
    for name, value in [
        *[("step_ms", 15), ("step_ms", 30), ("load_weight", "x"), ("reward", 1)],
        *[("allocator", "pf"), ("allocator", Steady), ("keep_site", "false")],
    ]:
        with pytest.raises(InputError, match=name):
            make(**{name: value})
    with make() as env:
        with pytest.raises(InputError, match="Did you mean 'keep_site'"):
            env.unwrapped.reset(options={"keepsite": True})
        with pytest.raises(InputError, match="dictionary"):
            env.reset(options=["keep_site"])
        assert env.reset(seed=np.int64(3))[1] == {"seed": 3, "site_seed": 3}
        for wrong in ([1, 2], np.full(8, 0.5), "all", None):
            with pytest.raises(InputError, match="a 0 or a 1 for each of the 8 cameras"):
                env.unwrapped.step(wrong)
        assert env.step([True] * 8)[3]
        with pytest.raises(RunError, match="episode is over"):
            env.step([True] * 8)


def test_without_late_pay_the_last_step_is_what_it_would_be_in_a_longer_episode():
    def steps(duration_s, **options):
        scenario = small({"duration_s": duration_s, "radio.rbs": 6})
        with gymnasium.make(ID, scenario=scenario, **options) as env:
            return episode(env, keep, seed=3)[1:], env.unwrapped.run.summary

    (cut, summary), (paid, _), (longer, _) = steps(0.5, pay_late=False), steps(0.5), steps(0.6)
    assert [step[1] for step in cut] == [step[1] for step in longer[:5]]
    late = cut[-1][4]["late_coverage"]
    assert late > 0.05 and paid[-1][1] == pytest.approx(cut[-1][1] + late)
    total = sum(step[4]["coverage"] for step in cut) + late
    assert total / 5 == pytest.approx(summary["delivered_coverage"])


def test_where_targets_move_the_observation_has_their_last_known_places(tmp_path):
    scenario = moving(tmp_path, "car,0,-50,60\ncar,2,30,60\nhidden,0.5,0,200\nhidden,2,0,201\n")
    with gymnasium.make(ID, scenario=scenario) as env:
        steps = episode(env, every, seed=1)
        run = env.unwrapped.run
    east, _, age = np.array([step[0]["places"] for step in steps]).T
    assert east[0, -1] > east[0, 0] + 0.2 and age[0].max() < 0.3
    assert (east[1] == 0.5).all() and (age[1] == 1).all()
    assert steps[-1][0]["near"][:, 0].argmax() == 1  # the camera in the middle
    coverage = np.mean([step[4]["coverage"] for step in steps[1:]])
    assert coverage == pytest.approx(run.summary["delivered_coverage"])
