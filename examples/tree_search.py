"""A small tree search: try the next two moves in forks, and let one pair finish each."""

import gymnasium as gym
import numpy as np

import jsagv


class Forks(gym.ObservationWrapper):
    """The policy gets a copy of the environment. Under a scenario, the seed keeps it from seeing the future."""

    def observation(self, _):
        return self.unwrapped.fork(seed=0)


def best(env, depth):
    """The greatest sum of rewards that is found, and the action that it begins with."""
    moves, tried = env.moves(), []
    for action in np.unique([moves["job"], moves["option"], moves["agv"]], axis=1, return_index=True)[1]:
        twin = env.fork()
        _, total, done, _, _ = twin.step(action)
        if depth > 1 and not done:
            total, done = total + best(twin, depth - 1)[0], True
        while not done:
            _, reward, done, _, _ = twin.step(twin.action_names.index("JEO+EPR"))
            total += reward
        tried.append((total, action))
    return max(tried)


def main(suite="small"):
    mine = jsagv.Policy(lambda env: best(env, 2)[1], make_env=lambda: Forks(gym.make("JobShopAGV-v0")))
    print(jsagv.evaluate(suite, {"mine": mine, "JEO+EPR": "JEO+EPR", "best-rule": "best-rule"}))


if __name__ == "__main__":
    main()
