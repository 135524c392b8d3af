"""Tables and progress on the terminal."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from jsagv_env import Improvement
from jsagv_env.compiled import clock

from ..methods.abilities import unused_options
from ..methods.conditions import Conditions
from ..methods.registry import Method

_LOG_SECONDS = 5


def show(table: Any) -> None:
    from rich.console import Console

    console = Console()
    (console if console.is_terminal else Console(width=130)).print(table.console())


@contextlib.contextmanager
def progress(title: str) -> Iterator[Callable[..., None]]:
    """Gives a function of the work done, the whole, and a remark. Off a terminal it prints a line now and then."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress, TextColumn

        with Progress(
            *Progress.get_default_columns(), TextColumn("{task.fields[remark]}"), console=Console(stderr=True)
        ) as bar:
            task = bar.add_task(title, total=None, remark="")
            yield lambda done, total, remark="": bar.update(task, completed=done, total=total, remark=remark)
        return
    print(title, file=sys.stderr, flush=True)
    printed = time.monotonic()

    def log(done: int, total: int, remark: str = "") -> None:
        nonlocal printed
        if done >= total or time.monotonic() - printed > _LOG_SECONDS:
            printed = time.monotonic()
            print(f"{title}: {done:,} of {total:,}  {remark}".rstrip(), file=sys.stderr, flush=True)

    yield log


@contextlib.contextmanager
def live_progress(objective: str) -> Iterator[Callable[[Improvement], None] | None]:
    """On a terminal, a line with the time, the best value and the bound. Gives the function that feeds it."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live

    began, latest = clock(), list[Improvement]()

    def line() -> str:
        parts = [f"{clock() - began:.1f} s"]
        for _, value, bound in latest[-1:]:
            parts += [
                f"best {objective.replace('_', ' ')} {value:.10g}",
                *([] if bound is None else [f"bound {bound:.10g}"]),
            ]
        return ", ".join(parts) + "; Ctrl-C keeps the best so far"

    with Live(get_renderable=line, console=Console(stderr=True), transient=True, redirect_stdout=False):
        yield latest.append


def tell_unused(methods: Sequence[Method], conditions: Conditions) -> None:
    for line in unused_options({method.name: method.abilities for method in methods}, conditions):
        print(f"note: {line}", file=sys.stderr)
