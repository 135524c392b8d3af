"""A plan as one HTML file that needs no network.

The chart is drawn on a canvas by the files in ``scripts``: chart libraries weigh megabytes, and keep an object for
every bar, which a plan of 150,000 bars does not bear.
"""

import html
import json
import re
from collections.abc import Iterable, Sequence
from importlib import resources

from ...formats.files import PathLike, write_text
from ...formats.moments import shown_moment
from ...formats.plan_view import PlanView
from .data import page_data

_SCRIPTS = "plan time axis pens colours rows chart view tips legend floor orders tables printing pointing controls"


def write_page(
    view: PlanView,
    path: PathLike,
    lead: Sequence[str] = (),
    details: Sequence[str] = (),
    title: str | None = None,
    earliest: Sequence[float] = (),
) -> None:
    """The ``lead`` of a summary stands first, but for its lines that begin with a space: a table has those orders.

    ``earliest`` has, by job, when it could be done if it were alone.
    """

    def own(name: str) -> str:
        return (resources.files(__package__) / name).read_text("utf-8")

    def items(lines: Iterable[str]) -> str:
        return "".join(f"<li>{html.escape(line)}</li>" for line in lines)

    replanned = "" if view.now is None else f", replanned at {shown_moment(view.shop, view.now)}"
    data = json.dumps(page_data(view, earliest), ensure_ascii=False, separators=(",", ":"))
    parts = {
        "title": html.escape(title or view.shop.name + replanned),
        "lead": items(re.sub(":$", ".", line) for line in lead if line[0] != " "),
        "details": items(details),
        "warnings": items(view.warnings),
        "style": own("page.css"),
        "data": data.replace("<", "\\u003c"),
        "script": "".join(own(f"scripts/{name}.js") for name in _SCRIPTS.split()),
    }
    # In one pass, so that no name can stand for another part.
    write_text(path, re.sub(r"\{\{(\w+)\}\}", lambda name: parts[name[1]], own("page.html")))
