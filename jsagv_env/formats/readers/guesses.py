"""The guesses on which a reading rests. One that nothing else in the files confirms becomes a warning."""

import contextlib
from collections.abc import Callable, Collection, Iterator, Sequence
from contextvars import ContextVar
from typing import NamedTuple

from ...problem.errors import counted, listed
from ...problem.shop.jobs import Job
from ..account import file_prefix, note
from .cells.vocabulary import fold, names_a_machine


def _shape(jobs: Sequence[Job], unit: str | None) -> str:
    lengths = sorted({len(job.operations) for job in jobs})
    operations = counted(lengths[0], "operation") if len(lengths) == 1 else f"{lengths[0]} to {lengths[-1]} operations"
    machines = dict.fromkeys(option.machine for job in jobs for step in job.operations for option in step.options)
    return f"{counted(len(jobs), 'job')} of {operations}, on the machines {listed(list(machines))}"


def _longest(jobs: Sequence[Job], unit: str | None) -> str:
    options = ((option, job) for job in jobs for step in job.operations for option in step.options)
    (machine, duration), job = max(options, key=lambda pair: pair[0].duration)
    return f"{duration:,.10g} {unit or ''}".strip() + f" for the longest operation, of {job.name} on {machine}"


class Guess(NamedTuple):
    """Its texts have a place for the names that it is about."""

    topic: str
    claim: str
    advice: str
    effect: Callable[[Sequence[Job], str | None], str] | None
    of_machines: bool = False  # a floor or a table of machines with those names confirms it


COLUMNS_ARE_MACHINES = Guess(
    "columns as machines",
    "the columns {} were taken for machines",
    "a floor or a table of machines with these names would confirm it",
    _shape,
    of_machines=True,
)
ROWS_ARE_JOBS = Guess(
    "rows as jobs",
    "each row, such as {}, was taken for a job that visits its machines from left to right",
    "if each is an operation with a choice, give the table the columns Job and Step",
    _shape,
)
ROWS_ARE_OPERATIONS = Guess(
    "rows as operations",
    "names such as {} were taken for a job and its operation",
    "if each is a job, say --columns job=HEADING",
    _shape,
)
TEXT_IS_ONE_MACHINE = Guess(
    "names of machines",
    "each of {} was taken for the name of one machine",
    "write a choice as Mill 1 / Mill 2, or name the machines' column with --columns machine=HEADING",
    _shape,
    of_machines=True,
)
TWINS_ARE_TWO = Guess(
    "machines with nearly one name",
    "{} were taken for different machines, though only one operation uses the first",
    "mend the spelling if they are the same",
    None,
    of_machines=True,
)
TIME_IS_PER_PIECE = Guess(
    "{} per piece",
    "{} is the time for each piece",
    'if it is for the whole quantity, say --columns "duration={}"',
    _longest,
)
RATE_IS_A_TIME = TIME_IS_PER_PIECE._replace(advice='if it is pieces an hour, make its heading "{} (pcs/h)"')
TIME_IS_WHOLE = Guess(
    "{} for the whole quantity",
    "{} is the time for the whole quantity",
    'if it is per piece, say --columns "run={}"',
    _longest,
)
SETUP_IS_ALL = Guess(
    "set-ups alone",
    "{} is the only time that was found",
    "name the other with --columns run=HEADING or duration=HEADING",
    _longest,
)
ZERO_IS_A_DISTANCE = Guess(
    "distances of 0",
    "the 0 from {} was taken for a drive of no length",
    "if it means that no track leads there, give a list of tracks with the columns from, to and length",
    None,
)


class _Made(NamedTuple):
    guess: Guess
    place: str
    names: Sequence[str]


_made: ContextVar[list[_Made] | None] = ContextVar("guesses", default=None)


def guessed(guess: Guess, where: str, names: Sequence[str]) -> None:
    """For the ``names`` of which the table itself gives no evidence."""
    if names and (made := _made.get()) is not None:
        made.append(_Made(guess, file_prefix() + where, names))


@contextlib.contextmanager
def guessing() -> Iterator[None]:
    """Within this, guesses are gathered until they are weighed."""
    token = _made.set([])
    try:
        yield
    finally:
        _made.reset(token)


def weigh(jobs: Sequence[Job], unit: str | None, known: Collection[str]) -> None:
    """Once the ``jobs`` are made. The floor and the table of machines have made some folded names ``known``."""
    for guess, place, names in _made.get() or ():
        if guess.of_machines:
            names = [name for name in names if fold(name) not in known]
        if guess is COLUMNS_ARE_MACHINES:
            names = [name for name in names if not names_a_machine(name)]
        if names:
            topic, claim, advice = (text.replace("{}", listed(names)) for text in guess[:3])
            effect = f", which gives {guess.effect(jobs, unit)}" if guess.effect else ""
            note("assumed", f"{place}{claim}{effect}; {advice}", matters=True, topic=topic)
