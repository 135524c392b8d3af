"""What concerns the installation: its version, and its compiled kernels."""

from typing import Annotated

from typer import Exit, Option

from ..methods import warming
from ..version import __version__
from .console import progress


def _print_version(asked: bool) -> None:
    if asked:
        print(f"jsagv {__version__}")
        raise Exit


def version(
    _: Annotated[bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")] = False,
) -> None:
    pass


def warm(workers: Annotated[int | None, Option(help="Processes; by default one for each core.")] = None) -> None:
    """Compile everything ahead, so that no later run waits for it."""
    with progress("compiling") as advance:
        warming.warm(workers, advance)
    print("Everything is compiled for this kind of processor.")
