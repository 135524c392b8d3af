"""What a run needs of a way of learning."""

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from ..agent import Agent


class Learner(Protocol):
    def begin(self, steps: int, logger: Any) -> None:
        """After so many ``steps``, which are above 0 if the run is resumed."""

    def improve(self, steps: int, left: float) -> int:
        """One update after so many ``steps``, with a share of the run ``left``. Returns how many steps it took."""

    def agent(self) -> Agent: ...

    def validation(self) -> Any:
        """A yardstick that also gives the ``costs`` of an agent."""

    def state(self) -> dict[str, np.ndarray]: ...
    def restore(self, arrays: Mapping[str, np.ndarray]) -> None: ...
