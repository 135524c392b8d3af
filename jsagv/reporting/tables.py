"""A table, and its forms: console, CSV, Markdown, LaTeX and HTML. In each of them a name stays text."""

import html
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jsagv_env.formats.files import write_csv, write_text

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
}


def escaped(text: str) -> str:
    """For LaTeX."""
    return text.translate(str.maketrans(_LATEX))


def tabular(columns: str, header: Sequence[str], rows: Sequence[Sequence[str]], notes: Sequence[str] = ()) -> str:
    """From cells that are LaTeX already. Each of the ``notes`` is a line below the table."""
    top, *body = (" & ".join(row) + " \\\\" for row in (header, *rows))
    below = [f"\\multicolumn{{{len(header)}}}{{l}}{{\\footnotesize {note}}} \\\\" for note in notes]
    lines = [f"\\begin{{tabular}}{{{columns}}}", "\\toprule", top, "\\midrule", *body, "\\bottomrule", *below]
    return "\n".join([*lines, "\\end{tabular}\n"])


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]  # of text, numbers and None
    note: str = ""
    prose: bool = False  # its cells are sentences, and stand to the left
    labels: Mapping[str, str] = field(default_factory=dict)  # for people, in place of some headings of the CSV
    names: Mapping[str, str] = field(default_factory=dict)  # the same for the first cells of some rows
    only_in_csv: Collection[str] = ()  # headings
    tex: str = ""  # in place of the plain form

    def console(self) -> Any:
        # Only now, since most commands print no table.
        import rich.box
        import rich.table
        from rich.text import Text

        table = rich.table.Table(
            title=Text(self.title), caption=Text(self.note) if self.note else None, box=rich.box.SIMPLE_HEAD,
            title_justify="left", caption_justify="left", pad_edge=False, padding=(0, 1, 0, 0), show_lines=self.prose,
        )  # fmt: skip
        header, *rows = self._texts()
        for number, heading in enumerate(header):
            table.add_column(Text(heading), justify="right" if number and not self.prose else "left", overflow="fold")
        for row in rows:
            table.add_row(*map(Text, row))
        return table

    def markdown(self) -> str:
        header, *rows = [[re.sub(r"([\\`*_|<>\[\]$&~])", r"\\\1", cell) for cell in row] for row in self._texts()]
        rule = ["---", *["---" if self.prose else "--:"] * (len(header) - 1)]
        return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))

    def latex(self) -> str:
        """Needs the package booktabs."""
        header, *rows = [[escaped(cell) for cell in row] for row in self._texts()]
        return self.tex or tabular("l" + ("p{6cm}" if self.prose else "r") * (len(header) - 1), header, rows)

    def html(self) -> str:
        header, *rows = [[html.escape(cell) for cell in row] for row in self._texts()]
        head = "".join(f"<th>{cell}</th>" for cell in header)
        body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>\n" for row in rows)
        kind, note = ("prose" if self.prose else "figures", f"<p>{html.escape(self.note)}</p>" if self.note else "")
        return f'<div class="{kind}"><table><thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody></table></div>{note}'

    def save_csv(self, folder: Path) -> None:
        write_csv(folder / f"{self.name}.csv", self.header, self.rows)

    def save(self, folder: Path) -> None:
        self.save_csv(folder)
        write_text(folder / f"{self.name}.md", self.markdown())
        write_text(folder / f"{self.name}.tex", self.latex())

    def _texts(self) -> list[list[str]]:
        """A column's numbers all get as many decimals as the one that needs most."""
        columns = list[list[str]]()
        for heading, *cells in zip(self.header, *self.rows, strict=True):
            if heading in self.only_in_csv:
                continue
            cells = cells if columns else [self.names.get(cell, cell) for cell in cells]
            decimals = max(
                (len(f"{c:.6f}".rstrip("0").partition(".")[2]) for c in cells if isinstance(c, float)), default=0
            )
            numbers = [f"{cell:z.{decimals}f}" if isinstance(cell, int | float) else cell for cell in cells]
            columns.append([self.labels.get(heading, heading), *(cell or "" for cell in numbers)])
        return [list(row) for row in zip(*columns, strict=True)]
