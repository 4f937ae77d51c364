"""Where to mount anchors and twins, by the rules of Sato, Nakajima and Kohtake (sections 4.1 and 6.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from surveyor.geometry.network import RouteNetwork
from surveyor.geometry.walkable import merged, walkable
from surveyor.model.arrays import Floats, Ints
from surveyor.model.floor import Floor
from surveyor.model.frame import Point, as_points


@dataclass(frozen=True)
class MountingRules:
    """Lengths are in metres."""

    anchor_spacing: float = 10.0
    twin_spacing: tuple[float, float] = (2.0, 4.0)
    """From the length of a table to that of a booth's front."""
    least_gap: float = 2.0
    """Between any two beacons."""
    usual_gap: float = 4.0
    """The middle of the paper's 2 to 6 m."""
    greatest_gap: float = 6.0
    anchor_reach: float = 8.0
    """No wall is left further from an anchor, nor are two put nearer, so they average about 10 m."""
    step: float = 0.5


@dataclass(frozen=True)
class Mount:
    place: Point
    facing: Point
    """The unit vector towards the aisle."""


@dataclass(frozen=True)
class MountingPlan:
    anchors: tuple[Mount, ...] = ()
    twins: tuple[tuple[Mount, Mount], ...] = ()

    @property
    def beacons(self) -> int:
        return len(self.anchors) + 2 * len(self.twins)


def mounting_plan(
    floor: Floor, anchors: Sequence[Point] = (), rules: MountingRules = MountingRules()
) -> MountingPlan:
    """Places on the edge of the walkable area, facing a route. ``anchors`` are there already."""
    spots, facing, ring = _spots(floor, rules)
    if not len(spots):
        return MountingPlan()

    def mount(k: int) -> Mount:
        place, towards = as_points([spots[k], facing[k]])
        return Mount(place, towards)

    gap = KDTree(anchors).query(spots)[0] if len(anchors) else np.full(len(spots), np.inf)
    chosen = _anchor_spots(spots, gap, max(0, 3 - len(anchors)), rules)
    for k in chosen:
        gap = np.minimum(gap, np.linalg.norm(spots - spots[k], axis=1))
    pairs = _twin_spots(spots, facing, ring, gap, rules)
    return MountingPlan(tuple(map(mount, chosen)), tuple((mount(a), mount(b)) for a, b in pairs))


def _spots(floor: Floor, rules: MountingRules) -> tuple[Floats, Floats, Ints]:
    """Points in order along the walls that face a route, the way they face, and the wall each is on."""
    network = RouteNetwork.of(floor.routes).subdivided(rules.step)
    ground = _ground(floor)
    rings = shapely.get_rings(shapely.get_parts(ground))
    if not len(network.edges) or not len(rings):
        return np.empty((0, 2)), np.empty((0, 2)), np.empty(0, np.int64)
    along = [np.arange(0, ring.length, rules.step) for ring in rings]
    ring = np.repeat(np.arange(len(rings)), [len(each) for each in along])
    spots = shapely.get_coordinates(shapely.line_interpolate_point(rings[ring], np.concatenate(along)))
    metres, nearest = KDTree(network.nodes).query(spots)
    facing = (network.nodes[nearest] - spots) / np.maximum(metres, 1e-9)[:, None]
    shapely.prepare(ground)
    sight_lines = shapely.linestrings(np.stack([spots + 0.05 * facing, network.nodes[nearest]], axis=1))
    usable = (metres > 0.1) & (metres <= rules.greatest_gap) & shapely.covers(ground, sight_lines)
    return spots[usable], facing[usable], ring[usable]


def _ground(floor: Floor) -> BaseGeometry:
    """The walkable area. Where a route runs inside an area, the area's edge is the wall, not its width."""
    areas = merged(floor.areas)
    leaving = [route for route in floor.routes if not areas.covers(shapely.LineString(route.points))]
    return walkable(replace(floor, routes=tuple(leaving)))


def _anchor_spots(spots: Floats, gap: Floats, least: int, rules: MountingRules) -> list[int]:
    """Each as near to the usual spacing from the others as can be, working outwards from one corner."""
    chosen: list[int] = []
    while gap.max() > (rules.least_gap if len(chosen) < least else rules.anchor_reach):
        if np.isinf(gap).all():
            k = int(spots.sum(axis=1).argmin())
        else:
            far_enough = gap >= min(rules.anchor_reach, gap.max())
            # Anchors in one line leave a mirror image open, so they go on alternate sides of an aisle.
            bonus = np.minimum(_off_line(spots, spots[chosen[-2:]]), 2.0) / 2 if len(chosen) > 1 else 0
            k = int(np.where(far_enough, np.abs(gap - rules.anchor_spacing) - bonus, np.inf).argmin())
        chosen.append(k)
        gap = np.minimum(gap, np.linalg.norm(spots - spots[k], axis=1))
    return chosen


def _off_line(points: Floats, ends: Floats) -> Floats:
    along = ends[1] - ends[0]
    return np.abs((points - ends[0]) @ (-along[1], along[0])) / np.linalg.norm(along)


def _twin_spots(
    spots: Floats, facing: Floats, ring: Ints, gap: Floats, rules: MountingRules
) -> list[tuple[int, int]]:
    """Pairs on one wall that face the same way: first at the usual gap, then closer where a hole is left."""
    shortest, longest = rules.twin_spacing
    steps = sorted(
        range(round(shortest / rules.step) + 1, round(longest / rules.step) + 1),
        key=lambda count: abs(count * rules.step - (shortest + longest) / 2),
    )
    pairs = []
    for least in (rules.usual_gap, rules.least_gap):
        for first in range(len(spots)):
            if gap[first] < rules.usual_gap:
                continue
            for second in (first + sign * count for count in steps for sign in (1, -1)):
                if (
                    0 <= second < len(spots)
                    and gap[second] >= least
                    and ring[second] == ring[first]
                    and facing[second] @ facing[first] > 0.5
                    and shortest <= np.linalg.norm(spots[second] - spots[first]) <= longest
                ):
                    pairs.append((first, second))
                    gap = np.minimum(
                        gap, np.linalg.norm(spots[:, None] - spots[[first, second]], axis=2).min(axis=1)
                    )
                    break
    return pairs
