"""Messages name the command line's flags. In Python, they name the arguments instead."""

import contextlib
import re
from collections.abc import Iterator

_SWITCHES = "overwrite|resume"
_OPTIONS = (
    "battery|buffer|changeovers|charge-time|columns|dates|depot|encoding|first-machine|format|layout|machines|"
    "metric|operators|orders|pick|priority|resources|"
    "settings|setups|sink|source|speed|start|time-unit|vehicle"
)
# What is a value, and not the sentence's next word.
_WORDS = "none|last|euclidean|shared|dmy|s"
_VALUE = rf"""(?:"([^"]*)"|([^\s;]*[\d=](?:[^\s;]*[^\s;,)])?|[A-Z]+\b|(?<=format )[\w-]+|(?:{_WORDS})\b))"""
_FLAG = re.compile(rf"(?<![^\s(])--(?:({_SWITCHES})\b|({_OPTIONS})\b(?: {_VALUE})?)")
_commands = list[None]()  # those that are running


@contextlib.contextmanager
def on_the_command_line() -> Iterator[None]:
    _commands.append(None)
    try:
        yield
    finally:
        _commands.pop()


def for_the_caller(message: str) -> str:
    return message if _commands else _FLAG.sub(_as_argument, message)


def _as_argument(found: re.Match[str]) -> str:
    switch, option, quoted, bare = found.groups()
    if switch:
        return f"{switch}=True"
    value = quoted or bare
    return option.replace("-", "_") + (f'="{value}"' if value else "=")
