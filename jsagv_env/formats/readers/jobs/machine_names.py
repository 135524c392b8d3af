"""Which machines the cell of a routing stands for."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from ....problem import size_caps
from ..cells.sheet import Row
from ..cells.vocabulary import fold
from ..tables.routing import Work
from .progress import Rest

# What a row's place is called in a message.
Place = Callable[[Row], str]
_OR, _COMMA = re.compile(r"[/／|]| or "), re.compile("[,;，；、]")
_BRACKETED = re.compile(r"\[([^][]*)\]|\{([^{}]*)\}|\(([^()]*)\)")


class MachineNames:
    """``whole_names`` are never parted, and ``groups`` are names for several. The other ``cells`` are evidence."""

    def __init__(
        self, whole_names: set[str], groups: Mapping[str, list[str]], place: Place, cells: Iterable[str] = ()
    ) -> None:
        self.whole_names, self.groups, self.place = whole_names, groups, place
        self.first_use: dict[str, str] = {}
        self.parted: list[str] = []
        self._spelling = {fold(name): name for group in groups.values() for name in group}
        self._machines: dict[str, list[str]] = {}
        parts = (part for cell in set(cells) for whole in _OR.split(cell) for part in _COMMA.split(whole))
        self._mentions = Counter(fold(part.strip(" []'\"")) for part in parts)

    def __call__(self, work: Work) -> list[str]:
        cell = work.machine
        if cell not in self._machines:
            self._machines[cell] = self.of(cell)
            if len(self._parts(cell)) > 1:
                self.parted.append(cell)
            for name in self._machines[cell]:
                self.first_use.setdefault(name, self.place(work.row))
            size_caps.at_most(len(self.first_use), size_caps.STATIONS, "stations")
        return self._machines[cell]

    def of(self, cell: str) -> list[str]:
        names = (name for part in self._parts(cell) for name in self.groups.get(fold(part), [part]))
        return [self._spelling.setdefault(fold(name), str(name)) for name in names]

    def _parts(self, cell: str) -> list[str]:
        if fold(cell) in self.whole_names:
            return [cell]
        if found := _BRACKETED.fullmatch(cell):  # as programs print a list
            inner = next(filter(None, found.groups()), "")
            parts = re.findall(r"'([^']*)'", inner.replace('"', "'")) or _COMMA.split(inner)
            parts = [each for part in parts for each in _numbered(part) or [part]]
        else:
            parts = [each for part in _OR.split(cell) for each in self._listed(part.strip())]
        return [part.strip() for part in parts if part.strip()] or [cell]

    def _listed(self, text: str) -> list[str]:
        """Commas part it only if each name is known from elsewhere, or all are numbered alike."""
        parts = [part.strip() for part in _COMMA.split(text) if part.strip()]
        if len(parts) < 2 or fold(text) in self.whole_names:
            words = _numbered(text)
            return words if words and all(self._mentions[fold(word)] for word in words) else [text]
        known = all(fold(part) in self.whole_names or self._mentions[fold(part)] > 1 for part in parts)
        stems = {re.sub(r" ?[0-9]+$| [a-z]$", "#", fold(part)) for part in parts}
        alike = len(stems) == 1 and stems != {"#"} and stems.pop().endswith("#")
        return parts if known or alike else [text]

    def working(self, rests: Sequence[Rest]) -> list[str]:
        """Those that have work to do, unlike a supplier who only takes a lead time."""
        works = (work for rest in rests for step in rest.steps for work in rest.route.steps[step])
        cells: dict[str, Work] = {}
        for work in (work for work in works if work.whole or work.per_piece or work.setup):
            cells.setdefault(work.machine, work)
        return list(dict.fromkeys(name for work in cells.values() for name in self(work)))


def _numbered(text: str) -> list[str]:
    """Its words, if each ends in a number, as in "M1 M2"."""
    return text.split() if all(word[-1].isdigit() for word in text.split()) else []
