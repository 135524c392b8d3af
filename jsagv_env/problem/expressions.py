"""Formulas as data. They are parsed into terms, and never run as code."""

import ast
import math
import re
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from .errors import InputError, shown, unknown

MOST_CHARACTERS, MOST_DEPTH = 4000, 40
NUMBER, FIELD = "number", "field"
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_BRACED = re.compile(r"\{([^{}]*)\}")
_STRANGE = re.compile(r"[^A-Za-z0-9_ .,+\-*/()<>=!]")
_LOOKALIKES = str.maketrans("−×÷\n\t\r", "-*/   ")


class Term(NamedTuple):
    """A ``NUMBER`` or a ``FIELD`` with its ``value``; or an operator, "neg" or a function, with its ``operands``."""

    kind: str
    operands: tuple["Term", ...] = ()
    value: float | str = 0.0

    def walk(self) -> Iterator["Term"]:
        """All its terms, each after its operands."""
        for operand in self.operands:
            yield from operand.walk()
        yield self

    @property
    def fields(self) -> list[str]:
        return list(dict.fromkeys(str(term.value) for term in self.walk() if term.kind == FIELD))


class Grammar(NamedTuple):
    """What a formula may have beside numbers, ``+ - * /`` and brackets."""

    fields: Collection[str] | None = None  # without these, a field is any text in braces
    functions: Mapping[str, range] = {}  # with how many operands each takes
    compares: bool = False


def parse(text: str, grammar: Grammar) -> tuple[Term, ...]:
    """The formulas in a ``text``, which has commas between them."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"a formula may have {MOST_CHARACTERS:,} characters, but this one has {len(text):,}")
    return _Parser(text.strip(), grammar).terms()


class _Parser:
    """Python's parser finds the structure. Anything that the grammar lacks is then refused."""

    def __init__(self, text: str, grammar: Grammar) -> None:
        self.text, self.grammar = text, grammar
        self.braced = {found.start(): found[1] for found in _BRACED.finditer(text)} if grammar.fields is None else {}

    def terms(self) -> tuple[Term, ...]:
        plain = self.text.translate(_LOOKALIKES)
        if self.braced:  # a name of the same length keeps all places
            plain = _BRACED.sub(lambda found: "_" * (len(found[0]) - 1) + " ", plain)
        if strange := _STRANGE.search(plain):
            raise self._error(strange.start(), f"{strange[0]!r} has no meaning here")
        try:
            tree = ast.parse(plain, mode="eval").body
        except SyntaxError as error:
            cause = "a bracket has no partner" if plain.count("(") != plain.count(")") else "this cannot be read"
            raise self._error(error.offset - 1 if error.offset else len(plain), cause) from None
        except (RecursionError, MemoryError):
            raise self._too_deep(0) from None
        return tuple(
            self._term(each, 1) for each in (tree.elts if isinstance(tree, ast.Tuple) and tree.elts else [tree])
        )

    def _term(self, node: ast.expr, depth: int) -> Term:
        place = node.col_offset
        if depth > MOST_DEPTH:
            raise self._too_deep(place)

        def term(kind: str, *operands: ast.expr) -> Term:
            return Term(kind, tuple(self._term(each, depth + 1) for each in operands))

        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                if number > 1e300 or not math.isfinite(number):
                    raise self._error(place, "this number is too large")
                return Term(NUMBER, value=float(number))
            case ast.Name(id=name):
                return Term(FIELD, value=self._field(name, place))
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self._term(operand, depth + 1)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return term("neg", operand)
            case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
                return term(_OPERATORS[type(operator)], left, right)
            case ast.Compare(left=left, ops=[sign], comparators=[right]) if (
                self.grammar.compares and type(sign) in _COMPARISONS
            ):
                return term(_COMPARISONS[type(sign)], left, right)
            case ast.Call(func=ast.Name(id=name), args=operands, keywords=[]) if self.grammar.functions:
                self._expect_function(name, len(operands), place)
                return term(name, *operands)
        raise self._error(place, f"{shown(self.text[place : node.end_col_offset])} is not allowed")

    def _field(self, name: str, place: int) -> str:
        if self.grammar.fields is None:
            if place not in self.braced:
                raise self._error(place, f"a heading needs braces, as in {{{name}}}")
            return self.braced[place].strip()
        if name not in self.grammar.fields:
            raise self._error(place, str(unknown("field", name, self.grammar.fields)))
        return name

    def _expect_function(self, name: str, count: int, place: int) -> None:
        if name not in self.grammar.functions:
            raise self._error(place, str(unknown("function", name, self.grammar.functions)))
        counts = self.grammar.functions[name]
        if count not in counts:
            wanted = f"{counts.start} or more" if len(counts) > 1 else counts.start
            raise self._error(place, f"{name} takes {wanted} in its brackets, but has {count}")

    def _too_deep(self, place: int) -> InputError:
        return self._error(place, f"a formula may be {MOST_DEPTH} terms deep")

    def _error(self, place: int, cause: str) -> InputError:
        first = max(0, place - 40)
        return InputError(f"{cause}\n    {self.text[first : place + 40]}\n    {' ' * (place - first)}^")
