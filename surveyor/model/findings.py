"""What a map must meet, and what is found when it does not."""

from dataclasses import dataclass
from typing import Literal

from surveyor.model.frame import Point

Severity = Literal["error", "warning", "note"]
Status = Literal["ok", "check", "missing"]


@dataclass(frozen=True)
class Requirements:
    tolerance: float = 3.0
    """The largest radius95 of a beacon that is ``ok``."""
    beacons_heard: int = 4
    """How many should be heard everywhere along the routes."""
    target_error: float = 3.0
    """The largest mean error of a verification walk."""


@dataclass(frozen=True)
class Finding:
    check: str
    """A stable name, such as ``never-heard``."""
    severity: Severity
    message: str
    remedy: str
    beacons: tuple[str, ...] = ()
    """Keys of the beacons it is about."""
    floor: str | None = None
    place: Point | None = None
    walk: str | None = None


@dataclass(frozen=True)
class Acceptance:
    """The technician's reason for living with a finding."""

    finding: str
    reason: str
