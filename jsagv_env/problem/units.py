"""Units of time."""

from typing import Any

from .errors import label, unknown

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400}
_SPELLINGS = {
    "s": "s sec secs second seconds sek sekunde sekunden seg segundo segundos 秒 秒钟",
    "min": "min mins minute minutes minuten minuto minutos 分 分钟 分鐘 分間",
    "h": "h hr hrs hour hours std stunde stunden hora horas 小时 小時 時間 时",
    "d": "d day days tag tage dia dias día días 天 日",
}
TIME_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}


def time_unit(name: Any) -> str:
    """The key in ``SECONDS`` that ``name`` spells."""
    unit = TIME_UNITS.get(label(name, "the unit of time").strip().lower())
    if unit is None:
        raise unknown("unit of time", name, SECONDS)
    return unit
