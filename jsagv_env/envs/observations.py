"""Where each field sits in an observation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from gymnasium import spaces

from .. import engine
from ..problem import size_caps
from ..problem.errors import InputError, unknown


@dataclass(frozen=True)
class ObservationLayout:
    """An observation is the shop's fields followed by one row of action fields for each action.

    Parameters
    ----------
    actions
        The size of the action space.
    dynamic
        Whether it has the fields of ``JobShopAGVDynamic-v0``.
    wide
        Whether it has the fields for options and changeovers.
    plant
        Whether it has all those, and the ones for a plant.
    """

    actions: int
    dynamic: bool = False
    wide: bool = False
    plant: bool = False

    @staticmethod
    @cache
    def fitting(
        size: int, dynamic: bool, actions: int | None = None, wide: bool = False, plant: bool = False
    ) -> "ObservationLayout":
        """For an observation of a ``size``, with ``actions`` if given; ``dynamic``, ``wide``, ``plant`` as above."""
        empty = ObservationLayout(0, dynamic, wide, plant)
        layout = ObservationLayout(actions or (size - empty.size) // len(empty.action_fields), dynamic, wide, plant)
        if layout.size != size:
            raise InputError(f"an observation of {size} values comes from another environment or rule set")
        return layout

    @cached_property
    def shop_fields(self) -> tuple[str, ...]:
        """The names of the shop's fields, as they stand in an observation."""
        return engine.shop_fields(self.dynamic, self.wide, self.plant)

    @cached_property
    def action_fields(self) -> tuple[str, ...]:
        """The names of the fields in each action's row."""
        return engine.action_fields(self.dynamic, self.wide, self.plant)

    @cached_property
    def size(self) -> int:
        """The number of values in an observation."""
        return len(self.shop_fields) + self.actions * len(self.action_fields)

    def split(self, observation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Views of one ``observation`` or of a batch: the shop's part, and the actions' rows."""
        shop, rows = observation[..., : len(self.shop_fields)], observation[..., len(self.shop_fields) :]
        return shop, rows.reshape(*rows.shape[:-1], self.actions, len(self.action_fields))

    def named(self, observation: np.ndarray) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        """Views of one ``observation`` or of a batch by field name: the shop's, and the actions'."""
        shop, rows = self.split(observation)
        return (
            {name: shop[..., column] for column, name in enumerate(self.shop_fields)},
            {name: rows[..., column] for column, name in enumerate(self.action_fields)},
        )

    def shown(self, hidden: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        """For the shop's fields and for a row's: 0 where a name is among the ``hidden``, and otherwise 1."""
        for name in hidden:
            if name not in (*self.shop_fields, *self.action_fields):
                raise unknown("field of this observation", name, [*self.shop_fields, *self.action_fields])
        shop, row = ([name not in hidden for name in names] for names in (self.shop_fields, self.action_fields))
        return np.array(shop, np.float32), np.array(row, np.float32)

    def static_part(self, observations: np.ndarray) -> np.ndarray:
        """A batch of ``observations`` without the fields that only the dynamic environment has."""
        shop, rows = self.split(observations)
        static = ObservationLayout(0, False, self.wide, self.plant)
        shop_width, width = len(static.shop_fields), len(static.action_fields)
        return np.hstack([shop[:, :shop_width], rows[:, :, :width].reshape(len(rows), -1)])


def state_space(example: dict[str, np.ndarray]) -> spaces.Dict:
    """For states with the shapes and types of an ``example``."""
    ranges: dict[Any, tuple[float, float]] = {
        np.int8: (0, 1),
        np.int64: (-1, size_caps.OPERATIONS),
        np.float64: (-1e30, 1e30),
    }
    return spaces.Dict(
        {key: spaces.Box(*ranges[part.dtype.type], part.shape, part.dtype.type) for key, part in example.items()}
    )
