"""A plan as one HTML file that needs no network.

The chart is drawn on a canvas by the scripts beside this file: chart libraries weigh megabytes, and keep an object for
every bar, which a plan of 150,000 bars does not bear.
"""

import html
import json
import re
from collections.abc import Sequence
from importlib import resources

from ...formats.files import PathLike, write_text
from ...formats.plan_view import PlanView
from .data import page_data

_SCRIPTS = ("time.js", "colours.js", "chart.js", "floor.js", "tables.js", "orders.js", "main.js")


def write_page(
    view: PlanView,
    path: PathLike,
    summary: Sequence[str] = (),
    title: str | None = None,
    earliest: Sequence[float] = (),
) -> None:
    """Lines of the ``summary`` that begin with a space are left to the table of orders.

    ``earliest`` has, by job, when it could be done if it were alone.
    """

    def own(name: str) -> str:
        return (resources.files(__package__) / name).read_text("utf-8")

    lines = [re.sub(":$", ".", line) for line in summary if line[0] != " "]
    parts = {
        "title": html.escape(title or view.shop.name),
        "summary": "".join(f"<li>{html.escape(line)}</li>" for line in lines),
        "warnings": "".join(f"<li>{html.escape(line)}</li>" for line in view.warnings),
        "style": own("page.css"),
        "data": json.dumps(page_data(view, earliest), ensure_ascii=False, separators=(",", ":")).replace(
            "<", "\\u003c"
        ),
        "script": "".join(map(own, _SCRIPTS)),
    }
    # In one pass, so that no name can stand for another part.
    write_text(path, re.sub(r"\{\{(\w+)\}\}", lambda name: parts[name[1]], own("page.html")))
