"""What a coefficient file holds, before and after its layout is decided."""

from dataclasses import dataclass

from filterstudio.engine.number_lists import Number
from filterstudio.engine.spec import Spec

Rows = list[list[Number]]


def flattened(rows: Rows) -> list[Number]:
    return [value for row in rows for value in row]


@dataclass(frozen=True)
class Found:
    """A table of numbers, with its layout if the file says which."""

    rows: Rows
    layout: str | None = None
    fs: float | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Imported:
    spec: Spec
    layout: str
    layouts: tuple[str, ...]  # every reading that works
    notes: tuple[str, ...]
    is_stated: bool  # by the file or the user, and not guessed
    is_likely: bool
