"""Fields that a released named tuple has gained. Programs unpack the tuple, so they stand beside it."""

from collections.abc import Iterable
from typing import Any, ClassVar, Self


class FieldsBeside:
    """A base that comes before the named tuple. ``_beside`` has the further fields, with their defaults."""

    _beside: ClassVar[dict[str, Any]]

    def _with(self, **fields: Any) -> Self:
        vars(self).update(fields)
        return self

    @classmethod
    def _make(cls, iterable: Iterable[Any]) -> Self:
        return cls(*iterable)

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | vars(self) | changes)  # type: ignore[attr-defined]

    def __eq__(self, other: object) -> bool:
        fields = {name: getattr(other, name, usual) for name, usual in self._beside.items()}
        return super().__eq__(other) is True and vars(self) == fields

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return super().__hash__()

    def __repr__(self) -> str:
        given = (f", {name}={value!r}" for name, value in vars(self).items() if value != self._beside[name])
        return f"{super().__repr__()[:-1]}{''.join(given)})"
