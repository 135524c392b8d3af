"""Expressions at work. A program runs on a block of candidates at once, and each instruction fills its own register."""

import numpy as np

from ...compiled import (
    ROWS,
    anywhere,
    bits_of,
    block,
    block_of_reals,
    index,
    inline,
    least,
    lowest_bit,
    outlined,
    row,
    select,
)
from .fields import field_of
from .tables import PLACES, Run

FIELD, NUMBER, COPY, ADD, SUBTRACT, MULTIPLY, DIVIDE, NEGATE, LEAST, GREATEST = range(10)
ABSOLUTE, EXPONENTIAL, LOGARITHM, IF_ELSE, LESS, AT_MOST, EQUAL, UNEQUAL = range(10, 18)


@outlined
def evaluate(r: Run, number: int, candidates: np.ndarray, first: int, count: int) -> int:
    """Run a program on ``count`` of the ``candidates``, a block at most. Returns the register of its first key."""
    program, registers = r.programs[index(number)], r.registers
    for register in range(program.stop - program.first):
        instruction = r.instructions[index(program.first + register)]
        code, out = instruction.code, block(registers, register)
        if code == FIELD:
            for place in range(count):
                candidate = candidates[index(first + place)]
                value = field_of(r, instruction.first, candidate.visit, candidate.agv)
                row(registers, register * ROWS + place).value = value
            continue
        a, b = block(registers, instruction.first).value, block(registers, instruction.second).value
        if code == NUMBER:
            out.value = instruction.number
        elif code == COPY:
            out.value = a
        elif code == ADD:
            out.value = a + b
        elif code == SUBTRACT:
            out.value = a - b
        elif code == MULTIPLY:
            out.value = a * b
        elif code == DIVIDE:
            out.value = select(b == 0.0, 1.0, a / b)
        elif code == NEGATE:
            out.value = -a
        elif code == LEAST:
            out.value = select(b < a, b, a)
        elif code == GREATEST:
            out.value = select(b > a, b, a)
        elif code == ABSOLUTE:
            out.value = abs(a)
        elif code == IF_ELSE:
            out.value = select(a == 0.0, block(registers, instruction.third).value, b)
        elif code == LESS:
            out.value = select(a < b, 1.0, 0.0)
        elif code == AT_MOST:
            out.value = select(a <= b, 1.0, 0.0)
        elif code == EQUAL:
            out.value = select(a == b, 1.0, 0.0)
        elif code == UNEQUAL:
            out.value = select(a == b, 0.0, 1.0)
        else:
            for place in range(count):
                value = row(registers, instruction.first * ROWS + place).value
                row(registers, register * ROWS + place).value = np.exp(value) if code == EXPONENTIAL else np.log(value)
    return program.stop - program.first - program.keys


@inline
def wins_the_tie(r: Run, one: int, other: int) -> bool:
    """By job number, then AGV number, then option."""
    a, b = r.candidates[index(one)], r.candidates[index(other)]
    job_a = r.jobs[index(r.visits[index(a.visit)].slot)].number
    job_b = r.jobs[index(r.visits[index(b.visit)].slot)].number
    if job_a != job_b:
        return job_a < job_b
    return a.agv < b.agv or (a.agv == b.agv and a.visit < b.visit)


@inline
def _is_better(r: Run, first_key: int, keys: int, place: int, one: int, best: int) -> bool:
    """Whether the keys at a ``place`` of the registers beat the best so far. One that is not a number loses."""
    for key in range(keys):
        own, other = row(r.registers, (first_key + key) * ROWS + place).value, r.best_keys[index(key)]
        if own > other:
            return False
        if own < other:
            return True
        if np.isnan(own) != np.isnan(other):
            return np.isnan(other)
    return wins_the_tie(r, one, best)


@inline
def _best_of_block(r: Run, first_key: int, keys: int, begin: int, count: int) -> int:
    """Its place. Which key is less cannot be predicted, so only a tie takes a branch."""
    leading = block_of_reals(PLACES, 0) < count
    for key in range(keys):
        values = block(r.registers, first_key + key).value
        are_least = leading & (values == least(select(leading & (values == values), values, np.inf)))
        if anywhere(are_least):
            leading = are_least
    tied = bits_of(leading)
    best = lowest_bit(tied)
    if tied != 1 << best:
        for place in range(best + 1, count):
            if tied >> place & 1 and wins_the_tie(r, begin + place, begin + best):
                best = place
    return best


@outlined
def best_candidate(r: Run, program: int, first: int) -> int:
    """The one with the least keys, from the ``first`` on."""
    best, stop, keys = first, r.clock[0].candidates, r.programs[index(program)].keys
    for begin in range(first, stop, ROWS):
        count = min(ROWS, stop - begin)
        first_key = evaluate(r, program, r.candidates, begin, count)
        place = _best_of_block(r, first_key, keys, begin, count)
        if begin == first or _is_better(r, first_key, keys, place, begin + place, best):
            best = begin + place
            for key in range(keys):
                r.best_keys[index(key)] = row(r.registers, (first_key + key) * ROWS + place).value
    return best
