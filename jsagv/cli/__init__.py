"""The command line. No other module imports it."""

import atexit
import contextlib
import gc
import io
import sys
from collections.abc import Callable, Sequence

import typer

from jsagv_env import InputError
from jsagv_env.compiled import notice_of_compiling
from jsagv_env.formats.account import listening
from jsagv_env.problem.flags import on_the_command_line

from ..starting import running
from . import live, planning, setup, shops, solving, studies, training, whatif
from .account import ShortAccount

app = typer.Typer(
    help="Schedule a job shop's machines and its AGVs together.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
# Each with the arguments of its example.
_COMMANDS: dict[str, tuple[Callable[..., None], str]] = {
    "plan": (planning.plan, "shop.xlsx --out tuesday --previous monday"),
    "replan": (planning.replan, 'monday --now 07:30 --down "Lathe 1=11:00" --add rush.csv --out monday-2'),
    "why": (planning.why, "monday WO-1"),
    "whatif": (whatif.whatif, 'monday --try agvs=3 --try "copy=Lathe 1"'),
    "fleet": (solving.fleet, "EX11 --agvs 1-4"),
    "template": (shops.template, "shop.xlsx"),
    "inspect": (shops.inspect, "routing.csv --layout distances.csv"),
    "solve": (solving.solve, "EX11 --method auto --gantt EX11.html --out EX11.json"),
    "check": (solving.check, "EX11 EX11.json"),
    "simulate": (live.simulate, "live-agv --rules FIFO+STT,SPT+STT,HOLTHAUS+STT --seeds 30"),
    "evolve": (live.evolve, "live-agv --objective tardiness --out rules.json"),
    "train": (training.train, "--out runs/first --rules direct --steps 500000"),
    "evaluate": (studies.evaluate, "--out study --suite small --methods best-rule,ppo-direct,search@0.1"),
    "paper": (studies.paper, "--out paper"),
    "references": (studies.references, "--out references.json"),
    "generate": (shops.generate, "--preset random-flexible --count 20 --out shops"),
    "convert": (shops.convert, "routing.csv --layout distances.csv --out shop.json"),
    "warm": (setup.warm, ""),
    "list": (shops.list_names, ""),
}
for _name, (_command, _example) in _COMMANDS.items():
    # Click leaves a paragraph unwrapped after \b.
    app.command(_name, help=f"{_command.__doc__}\n\n\b\nExample: jsagv {_name} {_example}")(_command)
app.callback()(setup.version)


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal cannot show must not end the program.
        with contextlib.suppress(AttributeError, io.UnsupportedOperation):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    if arguments is None:
        # Searching numba's many objects for garbage, now and at the exit, would take a sixth of a short command.
        gc.freeze()
        atexit.register(gc.freeze)
    with on_the_command_line():
        _run(arguments)


def _run(arguments: Sequence[str] | None) -> None:
    try:
        # Asked now, since a progress line puts a stream of its own in place of the terminal.
        with running(), notice_of_compiling(sys.stderr.isatty()), listening(ShortAccount()):
            app(arguments, prog_name="jsagv")
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
