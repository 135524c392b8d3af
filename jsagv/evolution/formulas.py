"""Formulas as people want to read them: simplified, and with few brackets."""

import dataclasses
import math
from collections import defaultdict
from functools import reduce
from typing import Any

from jsagv_env import LiveRules
from jsagv_env.live.rules import NAMED
from jsagv_env.problem.expressions import FIELD, NUMBER, Term

_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 3}
ONE = Term(NUMBER, value=1.0)
Sum = dict[Term, float]  # the factor of each term; that of ONE is the constant


def number(value: float) -> Term:
    return Term(NUMBER, value=float(value))


def with_rule(rules: LiveRules, kind: str, text: Any) -> LiveRules:
    return dataclasses.replace(rules, **{kind: text})


def size_of(rules: LiveRules) -> int:
    """The nodes of its formulas. A name counts by its first key."""
    return sum(len(list(key.walk())) for kind in NAMED for key in rules.keys(kind)[:1])


def text_of(term: Term, least: int = 0) -> str:
    """In brackets, if it binds less tightly than ``least``."""
    if term.kind == FIELD:
        return str(term.value)
    if term.kind == NUMBER:
        return f"{term.value:.12g}"
    if term.kind not in _PRECEDENCE:
        return f"{term.kind}({', '.join(map(text_of, term.operands))})"
    own, (first, *second) = _PRECEDENCE[term.kind], term.operands
    if not second:
        text = f"-{text_of(first, own)}"
    else:
        sign = "*" if term.kind == "*" and first.kind == NUMBER else f" {term.kind} "
        text = f"{text_of(first, own)}{sign}{text_of(second[0], own + 1)}"
    return f"({text})" if own < least else text


def simplified(term: Term) -> Term:
    """With the same value, but for rounding: numbers are worked out, and like terms are collected."""
    return _term_of(_sum_of(term))


def simplified_key(term: Term) -> Term:
    """The same for a whole key, where a constant that is added, or a factor on a single term, changes no choice."""
    parts = {each: factor for each, factor in _sum_of(term).items() if each != ONE and factor}
    if len(parts) == 1:
        parts = {each: math.copysign(1.0, factor) for each, factor in parts.items()}
    return _term_of(parts)


def rounded(term: Term, digits: int = 2) -> Term:
    if term.kind == NUMBER:
        return number(float(f"{min(max(float(term.value), -1e12), 1e12):.{digits}g}"))
    return term._replace(operands=tuple(rounded(each, digits) for each in term.operands))


def _sum_of(term: Term) -> Sum:
    if term.kind == NUMBER:
        return {ONE: float(term.value)}
    if term.kind == FIELD:
        return {term: 1.0}
    sums = [_sum_of(each) for each in term.operands]
    if term.kind in ("+", "-", "neg"):
        signs, total = {"+": (1, 1), "-": (1, -1), "neg": (-1,)}[term.kind], defaultdict[Term, float](float)
        for sign, parts in zip(signs, sums, strict=True):
            for each, factor in parts.items():
                total[each] += sign * factor
        return {each: factor for each, factor in total.items() if factor}
    operands = tuple(map(_term_of, sums))
    if term.kind == "*":
        (one, first), (other, second) = map(_factored, sums)
        product = first if second == ONE else second if first == ONE else Term("*", (first, second))
        return {product: one * other} if one * other else {}
    if term.kind == "/" and (operands[0] == operands[1] or operands[1] == number(0)):
        return {ONE: 1.0}
    if term.kind == "/" and operands[1].kind == NUMBER:
        return _sum_of(Term("*", (number(1 / float(operands[1].value)), operands[0])))
    if term.kind in ("min", "max"):
        operands = tuple(
            dict.fromkeys(part for each in operands for part in (each.operands if each.kind == term.kind else [each]))
        )
        numbers = [float(each.value) for each in operands if each.kind == NUMBER]
        kept = [number(min(numbers) if term.kind == "min" else max(numbers))] if numbers else []
        operands = (*kept, *(each for each in operands if each.kind != NUMBER))
        if len(operands) == 1:
            return _sum_of(operands[0])
    return {Term(term.kind, operands): 1.0}


def _factored(parts: Sum) -> tuple[float, Term]:
    """A sum of several terms stays whole, since multiplying it out would make it longer."""
    if len(parts) > 1:
        return 1.0, _term_of(parts)
    term, factor = next(iter(parts.items()), (ONE, 0.0))
    return factor, term


def _term_of(parts: Sum) -> Term:
    """What is added comes first, and the constant last."""
    ordered = sorted((item for item in parts.items() if item[1]), key=lambda item: (item[1] < 0, item[0] == ONE))
    if not ordered:
        return number(0)
    return reduce(_joined, ordered[1:], _times(*ordered[0]))


def _joined(so_far: Term, item: tuple[Term, float]) -> Term:
    term, factor = item
    return Term("+" if factor > 0 else "-", (so_far, _times(term, abs(factor))))


def _times(term: Term, factor: float) -> Term:
    if term == ONE:
        return number(factor)
    if factor == 1:
        return term
    if term.kind == "*":
        return Term("*", (_times(term.operands[0], factor), term.operands[1]))
    return Term("neg", (term,)) if factor == -1 else Term("*", (number(factor), term))
