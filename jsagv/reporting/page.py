"""A report: its tables and plots as files, and all of them in one self-contained ``report.html``."""

import base64
import html
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from jsagv_env.drawing.canvas import save_in_both_forms
from jsagv_env.formats.files import write_text

from .tables import Table

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff }
body { max-width: 68rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2.5rem; font-size: 1.2rem }
p { color: #555; max-width: 52rem }
h1 + p { color: inherit; font-size: 1.15rem }
div { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .7rem; text-align: left; vertical-align: top }
th { border-bottom: 2px solid #444; vertical-align: bottom }
tbody tr:nth-child(even) { background: #f4f5f7 }
.figures td { white-space: nowrap }
.figures :is(th, td):not(:first-child) { text-align: right }
img { max-width: 100% }
"""


class Plot(NamedTuple):
    name: str  # of its file
    title: str
    figure: Figure
    note: str = ""


def write_report(folder: Path, title: str, introduction: str, parts: Sequence[Table | Plot]) -> None:
    sections = []
    for part in parts:
        heading = html.escape(part.title)
        if isinstance(part, Table):
            part.save(folder)
            content = part.html()
        else:
            save_in_both_forms(part.figure, folder / part.name)
            data = base64.b64encode((folder / f"{part.name}.png").read_bytes()).decode()
            width = round(100 * part.figure.get_figwidth())
            content = f'<img alt="{heading}" width="{width}" src="data:image/png;base64,{data}">'
            content += f"<p>{html.escape(part.note)}</p>"
        sections.append(f"<h2>{heading}</h2>\n{content}\n")
    paragraphs = "".join(f"<p>{html.escape(line)}</p>\n" for line in introduction.splitlines())
    write_text(
        folder / "report.html",
        f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{html.escape(title)}</title>\n'
        f"<style>{_STYLE}</style></head>\n<body><h1>{html.escape(title)}</h1>\n{paragraphs}"
        f"{''.join(sections)}</body></html>\n",
    )
