"""Where each field sits in an observation."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from .engine import fields
from .errors import InputError


@dataclass(frozen=True)
class ObservationLayout:
    """An observation is the shop's fields followed by one row of action fields for each action."""

    actions: int
    dynamic: bool = False

    @staticmethod
    @cache
    def fitting(size: int, dynamic: bool, actions: int | None = None) -> "ObservationLayout":
        """The layout of an observation of that size."""
        empty = ObservationLayout(0, dynamic)
        layout = ObservationLayout(actions or (size - empty.size) // len(empty.action_fields), dynamic)
        if layout.size != size:
            raise InputError(f"an observation of {size} values comes from another environment or rule set")
        return layout

    @cached_property
    def shop_fields(self) -> tuple[str, ...]:
        return fields.ShopFields._fields + (fields.DynamicShopFields._fields if self.dynamic else ())

    @cached_property
    def action_fields(self) -> tuple[str, ...]:
        return fields.ActionFields._fields + (fields.DynamicActionFields._fields if self.dynamic else ())

    @cached_property
    def size(self) -> int:
        return len(self.shop_fields) + self.actions * len(self.action_fields)

    def split(self, observation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Views of one observation or of a batch: the shop's part, and the actions' rows."""
        shop, rows = observation[..., : len(self.shop_fields)], observation[..., len(self.shop_fields) :]
        return shop, rows.reshape(*rows.shape[:-1], self.actions, len(self.action_fields))

    def named(self, observation: np.ndarray) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        """The same by field name."""
        shop, rows = self.split(observation)
        return (
            {name: shop[..., column] for column, name in enumerate(self.shop_fields)},
            {name: rows[..., column] for column, name in enumerate(self.action_fields)},
        )

    def static_part(self, observations: np.ndarray) -> np.ndarray:
        """A batch of observations without the fields that only the dynamic environment has."""
        shop, rows = self.split(observations)
        return np.hstack([shop[:, : fields.SHOP_WIDTH], rows[:, :, : fields.ACTION_WIDTH].reshape(len(rows), -1)])
