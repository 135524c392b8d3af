import numpy as np
import pytest

import jsagv
from jsagv_agents import load_agent
from jsagv_agents.training.forks import judge
from jsagv_agents.units import value_unit
from jsagv_env import OBJECTIVES, SCENARIOS, InputError, Instance, Job, Operation, check, generate, objective_value
from jsagv_env.engine import OBSERVE, SHORTLIST, episodes

SPACE = {"wide": True, "shortlist": SHORTLIST}
BRIEF = {"rules": "direct", "scenario": "mixed", "lookahead": 3, "envs": 16, "rollout": 16, "batch_size": 64}


def queue(*durations):
    jobs = [Job(f"J{number}", [Operation("M", duration)]) for number, duration in enumerate(durations)]
    return Instance(
        stations="SM", source="S", sink="S", jobs=jobs, distances=[[0, 0], [0, 0]], agvs=1, return_trip=False
    )


def test_a_copied_lane_keeps_its_shop_its_past_and_its_luck():
    shops = generate("random-flexible", 4, seed=2)
    batch = episodes(shops, None, SCENARIOS["mixed"], "tardiness", range(4), **SPACE)
    batch.reset()
    for _ in range(5):
        batch.step(batch.legal().argmax(axis=1))
    batch.copy_lanes(np.array([1, 0]), 2)
    while not batch.standing().done.all():
        observations, rewards, _ = batch.step(np.where(batch.standing().done, OBSERVE, batch.legal().argmax(axis=1)))
        assert np.array_equal(observations[[1, 0]], observations[2:])
        assert np.array_equal(rewards[[1, 0]], rewards[2:])
    assert batch.schedule(3) == batch.schedule(0)
    assert check(shops[0], batch.schedule(3)) == []


def test_the_better_move_for_the_objective_gains():
    judged = judge(
        [queue(3, 10)], None, ["makespan", "flow_time"], 3, 0, rules=None, scenario=SCENARIOS["calm"], **SPACE
    )
    flow = judged.objectives == OBJECTIVES.index("flow_time")
    assert (flow.sum(), (~flow).sum()) == (5, 5)
    assert (judged.moves[:, 2] == -1).all()
    assert not judged.gains[~flow].any()
    # The short job first ends the two at 3 and 13, and the long one first at 10 and 13.
    batch = episodes([queue(3, 10)], None, SCENARIOS["calm"], "flow_time", [0], **SPACE)
    for moves, gains in zip(judged.moves[flow], judged.gains[flow], strict=True):
        batch.reset()
        batch.step_lane(0, moves[gains.argmax()])
        batch.step_lane(0, batch.legal(0).argmax())
        assert objective_value(queue(3, 10), batch.schedule(0), "flow_time") == 16
        assert sorted(gains * value_unit(batch.standing())) == pytest.approx([-3.5, 0, 3.5])


def test_threads_change_nothing_but_rounding(tmp_path):
    options = {"shops": "random-small", "width": 16, "validation_shops": 20, "validations": 1, "learning_rate": 0.03}
    for threads in (1, 2):
        jsagv.train(tmp_path / str(threads), steps=256, threads=threads, **options, **BRIEF)
    one, two = (load_agent(tmp_path / name / "last").weights["score.weight"] for name in "12")
    np.testing.assert_allclose(one, two, atol=1e-4)


def test_a_shop_without_a_choice_ends_the_run(tmp_path):
    assert jsagv.train(tmp_path, shops=queue(3), steps=256, validation_shops=1, **BRIEF).training["steps"] == 0


@pytest.mark.parametrize("change", [{"lookahead": 1}, {"lookahead": 17}, {"scenario": None}, {"commitment": 0.1}])
def test_what_a_lookahead_cannot_use_is_refused(tmp_path, change):
    with pytest.raises(InputError, match="a lookahead takes"):
        jsagv.train(tmp_path, **BRIEF | change)
