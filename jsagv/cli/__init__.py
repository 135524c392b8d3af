"""The command line. No other module imports it."""

import atexit
import contextlib
import gc
import io
import sys
from collections.abc import Callable, Sequence

import typer

from jsagv_env import InputError
from jsagv_env.engine import on_compiling
from jsagv_env.formats.readers.account import listening

from . import shops, solving, studies, training
from .account import ShortAccount

app = typer.Typer(
    help="Schedule a job shop's machines and its AGVs together.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
_COMMANDS: dict[str, Callable[..., None]] = {
    "solve": solving.solve,
    "check": solving.check,
    "fleet": solving.fleet,
    "inspect": shops.inspect,
    "template": shops.template,
    "train": training.train,
    "evaluate": studies.evaluate,
    "paper": studies.paper,
    "references": studies.references,
    "generate": shops.generate,
    "convert": shops.convert,
    "list": shops.list_names,
}
for _name, _command in _COMMANDS.items():
    app.command(_name)(_command)


def _say_compiling() -> None:
    if sys.stderr.isatty():
        print("Compiling for this machine. It takes some seconds, once for each method.", file=sys.stderr, flush=True)


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal cannot show must not end the program.
        with contextlib.suppress(AttributeError, io.UnsupportedOperation):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    if arguments is None:
        # Searching numba's many objects for garbage, now and at the exit, would take a sixth of a short command.
        gc.freeze()
        atexit.register(gc.freeze)
    try:
        with on_compiling(_say_compiling), listening(ShortAccount()):
            app(arguments, prog_name="jsagv")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
