"""The result of an evolution."""

from typing import NamedTuple

import numpy as np

from jsagv_env import LiveRules, save_rules
from jsagv_env.formats.files import PathLike
from jsagv_env.problem.errors import counted

from ..evaluation.inference import Estimate


class Evolved(NamedTuple):
    """What ``evolve`` has found. Printing it shows the formulas, and how good they are.

    Parameters
    ----------
    rules
        The best rules. They were chosen on seeds that the evolution never used.
    rival
        The best named pair or triple.
    objective
        What was minimised.
    change
        Of the objective against the rival, in percent and with its 95% interval, on yet other seeds. It is ``None``
        while the evolution goes on, and where the rival costs nothing or is unstable.
    generations, runs
        How many there were.
    interrupted
        Whether Ctrl-C ended it.
    """

    rules: LiveRules
    rival: LiveRules
    objective: str
    change: Estimate | None = None
    generations: int = 0
    runs: int = 0
    interrupted: bool = False

    def save(self, path: PathLike) -> None:
        """Write the rules to a ``path``, as ``jsagv-rules/1``. That path is then a method."""
        origin = {"objective": self.objective, "rival": self.rival.name, "generations": self.generations}
        save_rules(self.rules, path, origin | ({"change": round(self.change.value, 2)} if self.change else {}))

    def __str__(self) -> str:
        effort = f"{counted(self.generations, 'generation')} and {counted(self.runs, 'run')}"
        if self.rules == self.rival:
            return f"{self.rules}\nAfter {effort}, nothing beats the named rules {self.rival.name}."
        if self.change is None:
            return f"{self.rules}\nThese are the best after {effort}. The best named rules are {self.rival.name}."
        value, low, high = self.change
        interval = "" if np.isnan(low) else f" (95% interval: {low:+.1f}% to {high:+.1f}%, on new seeds)"
        objective = self.objective.replace("_", " ")
        return f"{self.rules}\nAfter {effort}, the {objective} is {value:+.1f}% against {self.rival.name}{interval}."
