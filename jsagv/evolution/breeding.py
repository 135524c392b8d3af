"""New rules from old ones, with DEAP's trees. DEAP draws from Python's own generator, and so does this module."""

import math
import random
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from deap import gp

from jsagv_env import LiveRules
from jsagv_env.live.rules import FIELDS, GRAMMAR, NAMED, PULL
from jsagv_env.problem.expressions import FIELD, NUMBER, Term, parse

from .formulas import number, rounded, simplified, simplified_key, text_of, with_rule

_MOST_NODES = 45  # of one formula
_OPERATORS = {"+": "add", "-": "sub", "*": "mul", "/": "div", "min": "min", "max": "max"}
_KINDS = {name: kind for kind, name in _OPERATORS.items()}
# Times count from now, or a rule would work differently as the clock goes on. While breeding, such a span is one field.
_BREEDING = GRAMMAR._replace(fields=(*FIELDS, "UNTIL_DUE", "WAITED", "PART"))
_FROM_NOW = {"DUE": "UNTIL_DUE", "SINCE": "-WAITED", "NOW": "0"}
_SPELT_OUT = {"UNTIL_DUE": "DUE - NOW", "WAITED": "NOW - SINCE"}
_COUNTS = "NOR", "NIQ", "NINQ", "W", "CHARGE"  # the other fields are times


class Material(NamedTuple):
    """What the formulas for one kind of choice are made of."""

    kind: str
    fields: Sequence[str]
    share: float  # of the changes


class Breeder:
    """``pace`` is a typical time, which tells what numbers are worth trying."""

    def __init__(self, materials: Sequence[Material], pace: float) -> None:
        self._materials, self._pace = materials, pace
        self._sets = {material.kind: self._primitives(material) for material in materials}

    def child(self, mother: LiveRules, father: LiveRules) -> LiveRules:
        """With one kind of rule changed. It may be the mother herself."""
        (material,) = random.choices(self._materials, [each.share for each in self._materials])
        kind = material.kind
        is_pulled = PULL in (mother.routing, father.routing) and kind == "routing"
        if is_pulled or (random.random() < 0.1 and getattr(mother, kind) != getattr(father, kind)):
            other = getattr(father, kind) if random.random() < 0.8 else random.choice(list(NAMED[kind]))
            return with_rule(mother, kind, other)
        tree, primitives = self._tree(mother, kind), self._sets[kind]
        changes = {
            partial(gp.cxOnePoint, tree, self._tree(father, kind)): 3,
            partial(self._graft, tree, material): 4,
            partial(self._tune, tree, kind): 4,
            partial(gp.mutUniform, tree, partial(gp.genGrow, min_=0, max_=2), primitives): 1,
            partial(gp.mutNodeReplacement, tree, primitives): 1,
            partial(gp.mutShrink, tree): 2,
        }
        (change,) = random.choices(list(changes), list(changes.values()))
        change()  # each works in place
        key = _rewritten(rounded(simplified_key(_term_of(iter(tree)))), _SPELT_OUT)
        if len(list(key.walk())) > _MOST_NODES or not key.fields or key == mother.keys(kind)[0]:
            return mother
        names = (name for name in NAMED[kind] if with_rule(mother, kind, name).keys(kind)[:1] == (key,))
        return with_rule(mother, kind, next(names, text_of(key)))

    def _primitives(self, material: Material) -> Any:
        primitives = gp.PrimitiveSet(material.kind, 0)
        for name in _OPERATORS.values():
            primitives.addPrimitive(None, 2, name)  # the live shop works them out
        for place, text in enumerate([*material.fields, "1", f"{self._pace:.1g}"]):
            primitives.addTerminal(None, name := f"leaf{place}")
            primitives.mapping[name].value = parse(text, _BREEDING)[0]
        return primitives

    def _tree(self, rules: LiveRules, kind: str) -> Any:
        return gp.PrimitiveTree(self._nodes(simplified(_rewritten(rules.keys(kind)[0], _FROM_NOW)), kind))

    def _nodes(self, term: Term, kind: str) -> list[Any]:
        if term.kind == "neg":
            term = Term("*", (number(-1), *term.operands))
        if term.kind not in _OPERATORS:
            return [gp.Terminal(term, False, object)]
        first, *others = term.operands
        rest = others[0] if len(others) == 1 else Term(term.kind, tuple(others))
        return [self._sets[kind].mapping[_OPERATORS[term.kind]], *self._nodes(first, kind), *self._nodes(rest, kind)]

    def _graft(self, tree: Any, material: Material) -> None:
        """Join some part with a field or a number. Most such steps are small, unlike a random subtree."""
        place, field = 0 if random.random() < 0.4 else random.randrange(len(tree)), random.choice(material.fields)
        part, usual = tree.searchSubtree(place), 1.0 if field in _COUNTS else self._pace
        factor, size = _about(0.3, 1.3), _about(4 * usual, 1.0)
        weighted = f"{factor * random.choice((1, self._pace)) / usual:.2g} * ({field})"
        forms = [f"PART + {weighted}"] * 2 + [f"PART - {weighted}", f"max(PART, {weighted})", f"min(PART, {weighted})"]
        forms += [f"PART * ({field} + {size:.2g}) / {size:.2g}", f"PART / ({field} + {size:.2g}) * {size:.2g}"]
        forms += [f"{name}(PART, {_about(self._pace, 1.5):.2g})" for name in ("min", "max")]
        joined = parse(random.choice(forms), _BREEDING)[0]
        tree[part] = self._nodes(_with(joined, {"PART": _term_of(iter(tree[part]))}), material.kind)

    def _tune(self, tree: Any, kind: str) -> None:
        """Change a number, or put a factor on some part."""
        numbers = [place for place, node in enumerate(tree) if not node.arity and node.value.kind == NUMBER]
        part = tree.searchSubtree(
            random.choice(numbers) if numbers and random.random() < 0.6 else random.randrange(len(tree))
        )
        tree[part] = self._nodes(Term("*", (number(_about(1.0, 0.6)), _term_of(iter(tree[part])))), kind)


def _about(value: float, spread: float) -> float:
    return value * math.exp(random.gauss(0, spread))


def _term_of(nodes: Iterator[Any]) -> Term:
    node = next(nodes)
    return Term(_KINDS[node.name], (_term_of(nodes), _term_of(nodes))) if node.arity else node.value


def _with(term: Term, fields: dict[str, Term]) -> Term:
    if term.kind == FIELD:
        return fields.get(str(term.value), term)
    return term._replace(operands=tuple(_with(each, fields) for each in term.operands))


def _rewritten(key: Term, fields: dict[str, str]) -> Term:
    return _with(key, {name: parse(text, _BREEDING)[0] for name, text in fields.items()})
