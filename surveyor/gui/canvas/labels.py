"""Labels on the plan, placed so that none covers another, or another's marker."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from surveyor.model.arrays import Floats
from surveyor.model.frame import Point

_GAP = 10.0
"""Pixels from a place to its label."""
_ROOM = 5000
"""Square pixels of view for each label. Any denser and the labels would hide the plan."""
_SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)], np.float64)
_LIKING = _SIDES / (_SIDES**2).sum(axis=1, keepdims=True)
"""A corner is further from the marker than a side, and so comes second."""


@dataclass(frozen=True)
class Label:
    text: str
    place: Point
    priority: int = 0
    """Where there is no room for all, the higher ones stay. Zooming in brings back the rest."""
    role: str = "text"
    """The name of one of the theme's colours."""
    lean: Point = (1.0, 0.0)
    """The side it would rather be on. (0, 0) puts it on the place itself, as for an area."""


def arrange(
    places: Floats, sizes: Floats, leans: Floats, priorities: Sequence[int], view: Point
) -> dict[int, Floats]:
    """The box (left, top, right, bottom) of each label that finds room, all in pixels.

    A label lies nearer its own marker than any other, or it would seem to name the wrong one.
    Only one that outranks others is excused from that, rather than be left out.
    """
    inside = np.flatnonzero(((places >= 0) & (places <= view)).all(axis=1))
    markers = places[inside][leans[inside].any(axis=1)]
    shown = _worth_showing(inside.tolist(), priorities, int(view[0] * view[1] / _ROOM))
    taken = np.empty((len(shown), 4))
    boxes: dict[int, Floats] = {}
    for index in shown:
        place, lean, half = places[index], leans[index], sizes[index] / 2
        sides = _SIDES[np.argsort(-_LIKING @ lean, kind="stable")] if lean.any() else np.zeros((1, 2))
        centres = place + sides * (half + _GAP)
        options = np.hstack([centres - half, centres + half])
        others = taken[: len(boxes)]
        crossing = (options[:, None, :2] < others[:, 2:]) & (options[:, None, 2:] > others[:, :2])
        free = ((options[:, :2] >= 0) & (options[:, 2:] <= view)).all(axis=1)
        free &= ~(crossing[..., 0] & crossing[..., 1]).any(axis=1)
        apart = np.maximum(np.abs(centres[:, None] - markers) - half, 0)
        nearest = np.hypot(apart[..., 0], apart[..., 1]).min(axis=1, initial=np.inf)
        clear = free & (nearest >= _GAP * np.hypot(*sides.T).clip(min=1) - 0.01)
        if not clear.any() and priorities[index] == max(priorities) > min(priorities):
            clear = free
        if clear.any():
            taken[len(others)] = boxes[index] = options[clear.argmax()]
    return boxes


def _worth_showing(indices: list[int], priorities: Sequence[int], most: int) -> list[int]:
    """Highest first. A rank is left out whole, as an arbitrary half of it would seem to mean something."""
    ranked = sorted(indices, key=lambda index: -priorities[index])
    if len(ranked) <= most:
        return ranked
    return [index for index in ranked if priorities[index] > priorities[ranked[most]]] or ranked[:most]
