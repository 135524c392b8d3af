"""CSV, TSV and columns apart by spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from ....problem import size_caps
from ....problem.errors import InputError
from .sheet import MOST_CELLS, Sheet

_DELIMITERS = ("\t", ";", ",", "|", "，", " ")
_SAMPLE_ROWS, _SAMPLE_SIZE = 60, 300_000


def read_delimited(text: str, recognised: Callable[[Sheet], bool]) -> Sheet:
    """The delimiter is the declared one, else one that gives known headings, else the one with the evenest rows."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        if declared[1] in _DELIMITERS:
            return Sheet(_rows(text[declared.end() - 1 :], declared[1]), declared[1])
    scores = {}
    for delimiter in _DELIMITERS:
        try:
            rows = list(
                islice((row for row in _rows(text[:_SAMPLE_SIZE], delimiter, False) if any(row[1])), _SAMPLE_ROWS)
            )
        except InputError:
            continue
        widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
        even = max(widths.values(), default=0)
        # "1,5;2,5" splits evenly at its commas too, but leaves semicolons behind.
        leftovers = delimiter in ", " and any(re.search(r"[0-9][;\t]", cell) for _, cells in rows for cell in cells)
        leftovers |= delimiter == "," and any(
            re.fullmatch(r"[0-9.]+( +[0-9.]+)+", c) for _, cells in rows for c in cells
        )
        known = recognised(Sheet(rows, delimiter))
        scores[delimiter] = (
            known and delimiter != " ",
            known,
            even > 0 and not leftovers,
            even if delimiter == " " else even + 2,
        )
    best = max(scores, key=scores.__getitem__, default=",")
    return Sheet(_rows(text, best), best)


def _rows(text: str, delimiter: str, whole: bool = True) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        text = re.sub(r"(?m)^ +", "", text.replace("\t", " ").replace("\xa0", " "))
    if whole and text.count(delimiter) > MOST_CELLS and max(map(len, io.StringIO(text))) > MOST_CELLS:
        raise size_caps.too_much_data()
    if whole and text.count(delimiter) - 2 * text.count(2 * delimiter) > MOST_CELLS:
        raise size_caps.too_much_data()
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    first_line = 1
    try:
        for cells in reader:
            # An open quote swallows the rows after it.
            if (
                whole
                and reader.line_num > first_line
                and any(c.count("\n") and c.count(delimiter) > 1 and c.endswith("\n") for c in cells)
            ):
                raise InputError(f"row {first_line}: a quotation mark is never closed")
            yield first_line, cells
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {first_line}: this is no table: {error}") from None
