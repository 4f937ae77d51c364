"""Horikawa's floor and booth detection, from which beacons are loudest."""

from collections.abc import Sequence

import numpy as np

from surveyor.model.arrays import Floats, Ints
from surveyor.positioning.site import Site
from surveyor.positioning.tick import Recent, Tick

_FLOOR_BEACONS = 3
"""The loudest few vote. One alone may be heard well through an atrium."""
_FLOOR_MARGIN_DB = 3.0
"""Another floor must be twice as loud to take over, so that the floor does not flicker on the stairs."""
_BOOTH_SECONDS = 2.0
_BOOTH_REACH = 1.5
"""Metres: half the pitch of booths."""


def loudest_floor(floor: Ints, level: Floats, current: int | None = None) -> int:
    """From the floor and level of each transmitter that is heard."""
    loudest = np.argsort(-level, kind="stable")[:_FLOOR_BEACONS]
    power = np.bincount(floor[loudest], 10 ** (level[loudest] / 10), (current or 0) + 1)
    if current is not None:
        power[current] *= 10 ** (_FLOOR_MARGIN_DB / 10)
    return int(power.argmax())


def similarity(expected: Floats, measured: Floats) -> Floats:
    """The cosine between each row and the measured levels, about their means: a phone's gain drops out."""
    expected, measured = expected - expected.mean(axis=1, keepdims=True), measured - measured.mean()
    return expected @ measured / (np.linalg.norm(expected, axis=1) * np.linalg.norm(measured) + 1e-9)


class Booths:
    """Says which beacon the walker is right beside, if any."""

    def __init__(self, site: Site, keys: Sequence[str]) -> None:
        self._beacons, self._radio = site.beacons, site.radio
        rank = {key: k for k, key in enumerate(self._beacons.keys)}
        self._beacon = np.array([rank.get(key, -1) for key in keys], np.int64)
        self._recent = Recent(_BOOTH_SECONDS)

    def step(self, tick: Tick) -> str:
        return ""
