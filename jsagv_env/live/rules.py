"""Rules for the live shop. Each is an expression, whose least value wins."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from typing import Any

from ..problem.errors import InputError, real, shown, unknown
from ..problem.expressions import Grammar, Term, parse
from ..problem.json_fields import record
from ..problem.schedules.schedule import Schedule

FIELDS = (
    *("PT", "NPT", "WKR", "NOR", "WAITS", "DUE", "W", "RELEASE", "JOB", "NOW", "SINCE", "SLACK"),
    *("WIQ", "NIQ", "FREE", "SETUP", "WAY", "WINQ", "NINQ", "NFREE", "LOADED", "EMPTY", "CHARGE"),
    *("PLANNED", "AS_PLANNED"),
)
# The operators, by the names that DEAP prints for them.
SPELT_OUT = {"add": "+", "sub": "-", "mul": "*", "div": "/", "protectedDiv": "/"}
_ONE, _TWO, _THREE, _SEVERAL = range(1, 2), range(2, 3), range(3, 4), range(2, 100)
FUNCTIONS = {"min": _SEVERAL, "max": _SEVERAL, "abs": _ONE, "exp": _ONE, "log": _ONE, "if_else": _THREE, "neg": _ONE}
GRAMMAR = Grammar(FIELDS, FUNCTIONS | dict.fromkeys(SPELT_OUT, _TWO), compares=True)
MOST_KEYS = 8
LIVE = "live"  # the set of all named pairs
LIVE_DIRECT = "live-direct"  # as an action space: the candidates of each choice
PULL = "PULL"
CHARGE_BELOW = 0.3

SEQUENCING = {
    "FIFO": "SINCE",
    "SPT": "PT",
    "EDD": "DUE",
    "MDD": "max(DUE, NOW + WKR)",
    "PTWINQ": "PT + WINQ",
    "HOLTHAUS": "2*PT + WINQ + NPT",
    "CRSPT": "PT * max(1, (DUE - NOW) / WKR)",
    "FOREMAN": "DUE - WAITS",
    "LWKR": "WKR",
    "WSPT": "PT / W",
    "SLK": "SLACK",
    "CR": "(DUE - NOW) / WKR",
    # Both after Vepsalainen and Morton (1987), who expect a job to wait twice as long as its later work takes.
    "ATC": "-W / PT * exp(-max(0, SLACK - 2*(WKR - PT)) / (3 * WIQ / NIQ))",
    "COVERT": "-W / PT * max(0, 1 - max(0, SLACK) / (4*WKR)), PT",
}
TRANSPORT = {"STT": "EMPTY, SINCE", "FCFS": "SINCE, JOB, EMPTY", "URGENT": "DUE, JOB, EMPTY"}
ROUTING = {"LWQ": "WIQ + WAY + FREE + PT + LOADED", "SMT": "PT", "NEM": "LOADED", PULL: ""}
NAMED = {"sequencing": SEQUENCING, "transport": TRANSPORT, "routing": ROUTING}
PAIRS = tuple(map("+".join, product(SEQUENCING, TRANSPORT)))
TRIPLES = (*PAIRS, *(f"{pair}+{routing}" for routing in ROUTING if routing != "LWQ" for pair in PAIRS))


@dataclass(frozen=True)
class LiveRules:
    """The rules by which a live shop chooses. Each is a name or an expression.

    Parameters
    ----------
    sequencing
        Which job of its queue an idle machine takes.
    transport
        Which idle AGV fetches which calling job.
    routing
        Which machine a job with several options goes to. With "PULL" it waits until one of them takes it.
    charge_below
        An idle AGV whose battery holds less than this share goes to charge.
    plan
        A ``Schedule`` of the shop, for the fields ``PLANNED`` and ``AS_PLANNED``.
    """

    sequencing: str = "FIFO"
    transport: str = "STT"
    routing: str = "LWQ"
    charge_below: float = CHARGE_BELOW
    plan: Schedule | None = field(default=None, repr=False, hash=False)

    def __post_init__(self) -> None:
        for kind, named in NAMED.items():
            text = getattr(self, kind)
            if not isinstance(text, str) or not text.strip():
                raise InputError(f"the {kind} rule must be a name or an expression, not {shown(text)}")
            text = " ".join(text.split())
            object.__setattr__(self, kind, text.upper() if text.upper() in named else text)
            self.keys(kind)
        object.__setattr__(self, "charge_below", checked_charge_below(self.charge_below))
        if not isinstance(self.plan, Schedule | None):
            raise InputError(f"the plan must be a Schedule, not {shown(self.plan)}")

    def keys(self, kind: str) -> tuple[Term, ...]:
        """The parsed keys of the rule of that ``kind``. PULL has none."""
        return _keys(kind, getattr(self, kind))

    @property
    def name(self) -> str:
        """Such as "SPT+STT" or "FOREMAN+STT+PULL". An expression stands in brackets."""
        parts = [getattr(self, kind) for kind in NAMED]
        parts = [text if text in named else f"({text})" for text, named in zip(parts, NAMED.values(), strict=True)]
        return "+".join(parts[:2] if self.routing == "LWQ" else parts)

    @property
    def follows_a_plan(self) -> bool:
        """Whether some rule reads ``PLANNED`` or ``AS_PLANNED``."""
        return any("PLANNED" in name for kind in NAMED for key in self.keys(kind) for name in key.fields)

    def __str__(self) -> str:
        return "\n".join(f"{kind}: {getattr(self, kind)}" for kind in NAMED)

    def to_dict(self) -> dict[str, Any]:
        """Its fields as JSON can hold them."""
        plan = {"plan": self.plan.to_dict()} if self.plan else {}
        return {kind: getattr(self, kind) for kind in NAMED} | {"charge_below": self.charge_below} | plan

    def digest(self) -> str:
        """A digest of all that decides its choices."""
        return hashlib.sha256(repr((self, self.plan and self.plan.to_dict())).encode()).hexdigest()


def checked_charge_below(share: Any) -> float:
    if real(share, "charge_below") > 1:
        raise InputError(f"charge_below is a share of the battery from 0 to 1, not {share:g}")
    return float(share)


@lru_cache(maxsize=4096)
def _keys(kind: str, text: str) -> tuple[Term, ...]:
    named = NAMED[kind]
    if kind == "routing" and text == PULL:
        return ()
    if text.isidentifier() and text not in (*named, *FIELDS):
        raise unknown(f"{kind} rule or field", text, [*named, *FIELDS])
    try:
        keys = parse(named.get(text, text), GRAMMAR)
    except InputError as error:
        raise InputError(f"the {kind} rule: {error}") from None
    if len(keys) > MOST_KEYS:
        raise InputError(f"the {kind} rule has {len(keys)} keys between its commas, but may have {MOST_KEYS}")
    return keys


def is_live_name(text: str) -> bool:
    """Whether a method's name has a live transport rule in its second place."""
    parts = _parts(text)
    return len(parts) > 1 and (parts[1].upper() in TRANSPORT or parts[1].startswith("("))


def live_rules(given: Any) -> LiveRules:
    """From a name as ``LiveRules.name`` gives it, or from a sequencing rule alone."""
    if isinstance(given, LiveRules):
        return given
    if isinstance(given, Mapping):  # as an environment's spec has it in JSON
        fields = dict(record(given, "the rules", (), [*NAMED, "charge_below", "plan"]))
        plan = fields.pop("plan", None)
        return LiveRules(**fields, plan=plan and Schedule.from_dict(plan))
    if not isinstance(given, str):
        raise InputError(f"live rules must be a name, an expression or LiveRules, not {shown(given)}")
    parts = _parts(given)
    if _is_triple(parts):
        sequencing, transport, *routing = (part[1:-1] if _is_bracketed(part) else part for part in parts)
        return LiveRules(sequencing, transport, routing[0] if routing else "LWQ")
    if len(parts) > 2 and parts[-2].upper() in TRANSPORT:
        return LiveRules("+".join(parts[:-2]), parts[-2], parts[-1])
    if len(parts) > 1 and parts[-1].upper() in TRANSPORT:
        return LiveRules("+".join(parts[:-1]), parts[-1])
    return LiveRules(given)


def rule_list(given: Any) -> list[LiveRules]:
    """From one entry or several, where "live" stands for all named pairs."""
    entries = given if isinstance(given, Sequence) and not isinstance(given, str) else [given]
    found = [live_rules(each) for entry in entries for each in (PAIRS if entry == LIVE else [entry])]
    if not found:
        raise InputError("no rules were given")
    return found


def split_outside_brackets(text: str, mark: str) -> list[str]:
    parts, depth = [""], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if character == mark and not depth:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts]


def _parts(text: str) -> list[str]:
    return split_outside_brackets(text, "+")


def _is_bracketed(part: str) -> bool:
    return part.startswith("(") and split_outside_brackets(part.replace(")", ")\0"), "\0")[1:] == [""]


def _is_triple(parts: list[str]) -> bool:
    """Or a pair. Brackets alone make a sum, such as (PT)+(NPT), unless some part is a rule's name."""
    if len(parts) not in (2, 3):
        return False
    names = [part.upper() in named for part, named in zip(parts, NAMED.values(), strict=False)]
    if names[0] or names[1]:
        return names[0] or _is_bracketed(parts[0])
    return len(parts) == 3 and names[2]
