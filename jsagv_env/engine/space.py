"""What the actions of a batch are, and how wide its observations."""

from typing import NamedTuple

import numpy as np

from ..rules import BUILT_IN, Rule, RuleSet
from .observe.fields import action_fields, shop_fields
from .tables import SPACE


class ActionSpace(NamedTuple):
    """With ``rules`` an action names those; without, it is ``(job × options + option) × agvs + agv``.

    With a ``shortlist`` of some length, it is a place in that.
    """

    rules: RuleSet | None
    jobs: int
    options: int
    agvs: int
    shortlist: int
    dynamic: bool
    wide: bool
    plant: bool = False

    @property
    def actions(self) -> int:
        return len(self.rules) if self.rules else self.shortlist or self.jobs * self.options * self.agvs

    @property
    def widths(self) -> tuple[int, int]:
        """Of the shop's part of an observation, and of an action's row."""
        kind = self.dynamic, self.wide, self.plant
        return len(shop_fields(*kind)), len(action_fields(*kind))

    @property
    def rules_by_kind(self) -> tuple[tuple[Rule, ...], ...]:
        rules = self.rules
        return (rules.sequencing, rules.agv, rules.machine or (BUILT_IN["machine"]["EET"],)) if rules else ((), (), ())

    def record(self) -> np.ndarray:
        slots = self.options, self.agvs, self.shortlist
        known = *map(len, self.rules_by_kind), *slots, self.wide, self.plant, *self.widths
        rest = [0] * (len(SPACE.names or ()) - len(known))  # the batch fills these in
        return np.array([(*known, *rest)], SPACE)
