"""What every reader of a log gives back."""

import math
import re
from dataclasses import dataclass

from surveyor.model.frame import Point
from surveyor.model.walk import Walk

_NUMBER = r"(-?\d{1,6}(?:\.\d+)?)"
_PLACE = re.compile(rf"\s*(?:x\s*=?\s*)?{_NUMBER}(?:\s*[,;]\s*|\s+)(?:y\s*=?\s*)?{_NUMBER}\s*", re.IGNORECASE)


@dataclass(frozen=True)
class WalkFile:
    walk: Walk
    format: str
    notes: tuple[str, ...] = ()
    """What was left out, each worded to follow the file's name."""


def skipped_note(count: int, what: str) -> tuple[str, ...]:
    return (f"has {count} unreadable {what}{'s' * (count > 1)}, left out.",) if count else ()


def finite(value: object, limit: float = 1e12) -> float:
    """A number from a log, where it may be text. Raises ValueError for anything else."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("not a number")
    number = float(value) if isinstance(value, str) else value
    if not (abs(number) <= limit and math.isfinite(number)):
        raise ValueError("out of range")
    return float(number)


def typed_place(text: str) -> Point | None:
    """The place in a note such as ``3.5 12`` or ``x=3.5, y=12``."""
    found = _PLACE.fullmatch(text[:80])
    return (float(found[1]), float(found[2])) if found else None
