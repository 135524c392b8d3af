"""From parsed keys to the programs that the loop's interpreter runs."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from ..problem.expressions import FIELD, NUMBER, Term
from .loop import interpreter as codes
from .loop.fields import FIELD_NUMBERS
from .loop.tables import ACTION, INSTRUCTION, PROGRAM
from .rules import SPELT_OUT, LiveRules

_CODES = {
    "+": codes.ADD,
    "-": codes.SUBTRACT,
    "*": codes.MULTIPLY,
    "/": codes.DIVIDE,
    "neg": codes.NEGATE,
    "min": codes.LEAST,
    "max": codes.GREATEST,
    "abs": codes.ABSOLUTE,
    "exp": codes.EXPONENTIAL,
    "log": codes.LOGARITHM,
    "if_else": codes.IF_ELSE,
    "<": codes.LESS,
    "<=": codes.AT_MOST,
    "==": codes.EQUAL,
    "!=": codes.UNEQUAL,
}
_MIRRORED = {">": "<", ">=": "<="}
Keys = tuple[Term, ...]
ALL_FIELDS = tuple(Term(FIELD, value=name) for name in FIELD_NUMBERS)  # the first program of an environment's runs


class Instruction(NamedTuple):
    number: float
    code: int
    first: int = 0
    second: int = 0
    third: int = 0


class Programs(NamedTuple):
    instructions: np.ndarray
    programs: np.ndarray
    actions: np.ndarray


def assemble(rules: Sequence[LiveRules], others: Sequence[Keys] = ()) -> Programs:
    """An action for each of the ``rules``. The ``others`` become the first programs, in their order."""
    numbers = {keys: number for number, keys in enumerate(others)}
    actions = []
    for each in rules:
        own = [numbers.setdefault(each.keys(kind), len(numbers)) for kind in ("routing", "transport", "sequencing")]
        actions.append((each.charge_below, *own, not each.keys("routing")))
    instructions, programs = list[Instruction](), []
    for keys in numbers:
        programs.append((len(instructions), len(instructions) + len(_instructions(keys)), len(keys)))
        instructions += _instructions(keys)
    return Programs(np.array(instructions, INSTRUCTION), np.array(programs, PROGRAM), np.array(actions, ACTION))


@lru_cache(maxsize=256)
def _instructions(keys: Keys) -> list[Instruction]:
    """What stands twice is worked out once."""
    registers: dict[Instruction, int] = {}

    def emit(code: int, *operands: int, number: float = 0.0) -> int:
        return registers.setdefault(Instruction(number, code, *operands), len(registers))

    def register_of(term: Term) -> int:
        if term.kind == NUMBER:
            return emit(codes.NUMBER, number=float(term.value))
        if term.kind == FIELD:
            return emit(codes.FIELD, FIELD_NUMBERS[str(term.value)])
        kind, operands = SPELT_OUT.get(term.kind, term.kind), [register_of(each) for each in term.operands]
        if kind in _MIRRORED:
            return emit(_CODES[_MIRRORED[kind]], *reversed(operands))
        if kind in ("min", "max"):
            return reduce(lambda so_far, operand: emit(_CODES[kind], so_far, operand), operands)
        return emit(_CODES[kind], *operands)

    results = [register_of(key) for key in keys]
    if results == list(range(len(registers) - len(keys), len(registers))):
        return list(registers)
    return [*registers, *(Instruction(0.0, codes.COPY, result) for result in results)]
