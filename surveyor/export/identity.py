"""What kind of device an id names. Deployment formats have a field for each part."""

import re
from dataclasses import dataclass

_IBEACON = re.compile(r"([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}):([0-9]{1,5}):([0-9]{1,5})")
_EDDYSTONE = re.compile(r"([0-9a-f]{20}):([0-9a-f]{12})")


@dataclass(frozen=True)
class IBeacon:
    uuid: str
    """Lower case, with hyphens."""
    major: int
    minor: int


@dataclass(frozen=True)
class Eddystone:
    namespace: str
    instance: str


def identity(key: str) -> IBeacon | Eddystone | None:
    if (parts := _IBEACON.fullmatch(key)) and max(int(parts[2]), int(parts[3])) <= 0xFFFF:
        return IBeacon(parts[1], int(parts[2]), int(parts[3]))
    if parts := _EDDYSTONE.fullmatch(key):
        return Eddystone(parts[1], parts[2])
    return None
