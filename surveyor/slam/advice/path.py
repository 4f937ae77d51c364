"""Corners and marks along a path, which is (n, 2) points."""

from itertools import pairwise

import numpy as np

from surveyor.model.arrays import Floats
from surveyor.model.frame import Point, as_points
from surveyor.slam.advice.settings import AdviceSettings


def along(path: Floats) -> Floats:
    """Metres from the start to each point."""
    return np.r_[0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1))]


def corners(path: Floats, within: float) -> list[int]:
    """Douglas-Peucker against a walker of steady pace, so that a turn back along one line is a corner."""
    if not len(path):
        return []
    metres, kept = along(path), [0, len(path) - 1]
    while True:
        off = np.linalg.norm(path - _at(metres, metres[kept], path[kept]), axis=1)
        if off.max() <= within:
            return kept
        kept = sorted([*kept, int(off.argmax())])


def marks_along(path: Floats, s: AdviceSettings = AdviceSettings()) -> tuple[Point, ...]:
    """The ends and corners, which are easy to find on site, and enough places between them."""
    if not len(path):
        return ()
    metres, bends, stops = along(path), [0.0], [0.0]
    for bend in metres[corners(path, s.corner)]:
        if bends[-1] + s.mark_gap <= bend <= metres[-1] - s.mark_gap:
            bends.append(bend)
    for start, end in pairwise([*bends, metres[-1]]):
        stops += np.linspace(start, end, int(np.ceil(round((end - start) / s.mark_every, 2))) + 1)[
            1:
        ].tolist()
    return as_points(_at(np.array(stops), metres, path))


def _at(wanted: Floats, metres: Floats, points: Floats) -> Floats:
    return np.column_stack([np.interp(wanted, metres, axis) for axis in points.T])
