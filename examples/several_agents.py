"""One agent picks the job and another its AGV, through PettingZoo. Needs the extra [multiagent]."""

import numpy as np
from pettingzoo.test import api_test

import jsagv
import jsagv_env
from jsagv_env.envs import agents_env


def pick_job(state, chosen):
    """The job that is ready first, with a bonus for a long way still to go."""
    return state["job_ready"] - 0.3 * state["job_time_left"]


def pick_agv(state, chosen):
    """The AGV that can be at that job first."""
    return state["agv_free"] + state["travel"][state["agv_at"], state["job_at"][chosen[0]]]


def makespan(shop):
    env, costs = agents_env(shop, observation="state"), {"job": pick_job, "agv": pick_agv}
    env.reset()
    for agent in env.agent_iter():
        seen, _, done, _, _ = env.last()
        if done:
            schedule = env.unwrapped.schedule()
            assert not jsagv_env.check(shop, schedule)
            return schedule.makespan
        env.step(np.where(seen["action_mask"], costs[agent](seen["observation"], seen["chosen"]), np.inf).argmin())


def main():
    api_test(agents_env("small"))
    shops = jsagv_env.load_suite("small")
    for name, method in (("mine", makespan), ("best-rule", lambda shop: jsagv.solve(shop).makespan)):
        gaps = [100 * (method(shop) / jsagv.reference(shop).makespan - 1) for shop in shops]
        print(f"{name}: a mean gap of {np.mean(gaps):.1f}%")


if __name__ == "__main__":
    main()
