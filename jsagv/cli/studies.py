"""The commands for many shops: evaluate, paper and references."""

import sys
import warnings
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

import jsagv
from jsagv_env import InputError, PlanWarning
from jsagv_env.formats.folders import expect_folder, replacing_folder
from jsagv_env.problem.errors import real

from ..evaluation.explaining import verdict
from ..evaluation.references import DEFAULT_SECONDS
from . import options
from .console import progress, show, tell_unused
from .options import expect_output, reads_shops

_SHOWN_FAILURES = 10
_NOT_KEPT = "Add --out DIR to keep the results, with a report."
SolveSeconds = Annotated[float, Option(help="Seconds for each shop that is solved.")]


@reads_shops
def evaluate(
    shop_options: dict[str, Any],
    out: Annotated[Path | None, Option(metavar="DIR", help="A folder for the results and the report.")] = None,
    suite: Annotated[
        str, Option(help="The shops: small, light, large, flexible, a preset, a folder or a file.")
    ] = "small",
    methods: Annotated[
        str | None,
        Option(
            help="Methods or run folders, separated by commas. 'pairs' means all rule pairs, ppo@0.1 gets 0.1 s, "
            "and mine=runs/* is one method that was trained several times."
        ),
    ] = None,
    rules: Annotated[str | None, Option(help="The rule set of 'pairs' and best-rule; see 'jsagv list'.")] = None,
    time_limit: options.TimeLimit = None,
    seed: Annotated[int, Option(help="The seed of the first run on each shop.")] = 0,
    seeds: Annotated[
        int | None, Option("--seeds", "--episodes", help="Runs on each shop: 1, or 10 under a scenario.")
    ] = None,
    scenario: options.ScenarioName = None,
    objective: options.Objective = "makespan",
    baseline: Annotated[str | None, Option(help="The method that the others are tested against.")] = None,
    reference_time: Annotated[float, Option(help="Seconds for each reference that is not known.")] = DEFAULT_SECONDS,
    solver: options.Solver = "cp-sat",
    workers: options.Workers = 1,
    dask: options.Dask = None,
    resume: Annotated[bool, Option("--resume", help="Do only what is missing in the folder.")] = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Compare methods on a suite. Exits 1 if some shop or method failed."""
    arguments = dict(locals())
    if resume and out is None:
        raise InputError("--resume needs the study's folder, as --out")
    with progress("evaluating") as advance, warnings.catch_warnings():
        warnings.simplefilter("ignore", PlanWarning)  # the table and the lines below say the same
        study = jsagv.evaluate(progress=advance, **arguments.pop("shop_options"), **arguments)
    summaries = study.summary()
    show(study.table(summaries))
    print(*verdict(summaries, objective), sep="\n")
    tell_unused(study.methods, study.conditions)
    print(f"Open {out / 'report.html'} for the tables and plots. Every run is in results.csv." if out else _NOT_KEPT)
    causes = list(dict.fromkeys(f"failed: {row.instance}: {row.error}" for row in study.failures))
    if causes:
        print(
            *causes[:_SHOWN_FAILURES],
            f"{len(study.failures)} runs ended in an error",
            sep="\n",
            file=sys.stderr,
        )
        raise Exit(1)


def paper(
    out: options.OutFolder,
    resolve: Annotated[bool, Option("--resolve", help="Solve the references again.")] = False,
    time_limit: SolveSeconds = 60.0,
    overwrite: options.Overwrite = False,
) -> None:
    """Run the paper's study again, and write its tables and figures."""
    from ..paper import write_paper

    real(time_limit, "the time limit", positive=True)
    expect_folder(out, overwrite, writes=("*.csv", "*.tex", "*.png", "*.pdf", "report.html"))
    with progress("running the study") as advance, replacing_folder(out, overwrite, last="report.html") as folder:
        findings = write_paper(folder, time_limit if resolve else None, advance)
    show(findings)
    print(f"wrote report.html, and its tables and plots to {out}")


def references(
    out: Annotated[
        Path, Option(metavar="FILE", help="The file to write. The shipped one is jsagv/data/references.json.")
    ],
    time_limit: SolveSeconds = 60.0,
) -> None:
    """Solve all the shipped references again."""
    from ..evaluation.rebuild import rebuild_references

    expect_output(out, (".json",))
    with progress("solving") as advance:
        rebuild_references(out, time_limit, advance)
    print(f"wrote {out}")
