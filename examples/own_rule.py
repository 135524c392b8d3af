"""A sequencing rule of one's own, as a baseline and as an action."""

import gymnasium as gym

import jsagv
from jsagv_env import Move, RuleSet, sequencing_rule


@sequencing_rule
def NEAR(move: Move) -> tuple[float, float]:
    """The job that wastes least of the AGV's time, then the one with most work left."""
    return move.waste, -move.work_left


rules = RuleSet(sequencing=[NEAR, "JEO"], agv=["EFR", "EPR"])
print(jsagv.evaluate("small", ["pairs"], rules=rules))
print(gym.make("JobShopAGV-v0", rules=rules).unwrapped.action_names)
