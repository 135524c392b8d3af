"""What the engine keeps only because a release had it."""

from ..compiled import Deadline
from ..problem.schedules.result import closing_seconds
from ..problem.shop.instance import Instance


class Watch(Deadline):
    """The earlier name of ``Deadline``, with the same ``seconds`` and ``progress``."""

    def closing(self, shop: Instance) -> Deadline:
        """The part that leaves time to write out and check a schedule of the ``shop``."""
        return self.sparing(closing_seconds(shop))
