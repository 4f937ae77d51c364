"""Everything that stays fixed while the solver runs, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from surveyor.model.arrays import Bools, Floats, Ints
from surveyor.model.beacon import Beacon
from surveyor.model.beacon_map import LONGEST_SPACING
from surveyor.model.errors import SurveyorError
from surveyor.model.floor import Floor
from surveyor.model.frame import Bounds, Point
from surveyor.model.venue import Venue
from surveyor.model.walk import Walk
from surveyor.slam.lattice import Lattice, build_lattice
from surveyor.slam.levels import Hearing, build_levels
from surveyor.slam.settings import Settings
from surveyor.slam.timeline import Timeline, build_timeline

_MARGIN = 4.0
"""m round what is known of a floor that has no scaled plan."""
_LEAST_SIDE = 20.0


class Listing(NamedTuple):
    """What the technician stated, a row for each beacon that was heard."""

    floor: Ints
    known: Bools
    """An anchor, or pinned."""
    pinned: Bools
    place: Floats
    """(n, 2), where known."""
    height: Floats
    height_spread: Floats
    """0 where the height is given."""
    twin: Ints
    """-1 for none."""
    spacing: Floats
    wifi: Bools
    gain: Floats
    """dB above the usual beacon, by the stated power."""
    bounds: Floats
    """(n, 4): of its floor."""
    elevation: Floats
    """For each floor."""


@dataclass(frozen=True, eq=False)
class Problem:
    venue: Venue
    beacons: tuple[Beacon, ...]
    walks: tuple[Walk, ...]
    listing: Listing
    timeline: Timeline
    hearing: Hearing
    lattice: Lattice
    settings: Settings
    origin: Floats
    """Every place here is given from it: single precision would round a national grid to half a metre."""

    def in_venue(self, place: Floats) -> Point:
        x, y = (place + self.origin).tolist()
        return x, y

    @property
    def is_large(self) -> bool:
        return len(self.hearing.levels.bin) > self.settings.large_pairs


def build_problem(venue: Venue, walks: Sequence[Walk], settings: Settings) -> Problem:
    listed = {beacon.key for beacon in venue.radios}
    hears = [(walk, listed & _heard_on(walk)) for walk in walks]
    useful = tuple(walk for walk, keys in hears if keys)
    beacons = tuple(beacon for beacon in venue.radios if any(beacon.key in keys for _, keys in hears))
    if not beacons:
        raise SurveyorError("No walk hears a listed beacon. Check the ids in the beacon list, or add a walk.")
    timeline = build_timeline(venue, useful, settings)
    bounds = [_bounds(floor, venue, timeline.mark[timeline.mark_spread > 0]) for floor in venue.floors]
    origin = np.round(bounds[0][:2], -3)
    listing = _listing(venue, beacons, useful, bounds, settings)
    return Problem(
        venue,
        beacons,
        useful,
        listing._replace(place=listing.place - origin, bounds=listing.bounds - np.tile(origin, 2)),
        timeline._replace(mark=timeline.mark - origin),
        build_levels(timeline, useful, [beacon.key for beacon in beacons]),
        build_lattice(venue.floors, bounds, settings, origin),
        settings,
        origin,
    )


def _heard_on(walk: Walk) -> set[str]:
    return {walk.readings.ids[k] for k in np.unique(walk.readings.transmitter)}.difference(walk.outdated)


def _bounds(floor: Floor, venue: Venue, marks: Floats) -> Bounds:
    """Where this floor's beacons can be: on its plan, or failing that near what is known."""
    drawn = [point for route in floor.routes for point in route.points]
    drawn += [point for area in floor.areas for point in area.outline]
    if floor.plan and floor.plan.has_scale:
        points = np.array([floor.plan.bounds[:2], floor.plan.bounds[2:], *drawn])
        low, high = points.min(axis=0), points.max(axis=0)
    else:
        known = [beacon.known_place for beacon in venue.beacons if beacon.known_place]
        points = np.array([*drawn, *known, *marks.tolist()] or [(0.0, 0.0)])
        margin = np.maximum(_MARGIN, (_LEAST_SIDE - np.ptp(points, axis=0)) / 2)
        low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    return float(low[0]), float(low[1]), float(high[0]), float(high[1])


def _listing(
    venue: Venue, beacons: Sequence[Beacon], walks: Sequence[Walk], bounds: list[Bounds], settings: Settings
) -> Listing:
    floors = {floor.id: k for k, floor in enumerate(venue.floors)}
    floor = np.array([floors[beacon.floor] for beacon in beacons])
    row = {beacon.key: k for k, beacon in enumerate(beacons)}
    twin = np.full(len(beacons), -1)
    for one, other in venue.twins:
        one_placed, other_placed = one.known_place is not None, other.known_place is not None
        usable = (
            0 < (one.spacing or 0) < LONGEST_SPACING
            and one.floor == other.floor
            and not (one_placed and other_placed)
        )
        if usable and one.key in row and other.key in row:
            twin[row[one.key]], twin[row[other.key]] = row[other.key], row[one.key]
    access_points = {key for walk in walks for key in walk.readings.wifi}
    wifi = np.array([beacon.key in access_points for beacon in beacons])
    power = np.array([np.nan if beacon.power is None else beacon.power for beacon in beacons])
    stated = np.isfinite(power) & ~wifi
    usual_height, height_spread = settings.beacon_height
    return Listing(
        floor,
        np.array([beacon.known_place is not None for beacon in beacons]),
        np.array([beacon.pinned is not None and beacon.position is None for beacon in beacons]),
        np.array([beacon.known_place or (0.0, 0.0) for beacon in beacons], np.float64),
        np.array(
            [usual_height if beacon.height is None else beacon.height for beacon in beacons], np.float64
        ),
        np.array([height_spread if beacon.height is None else 0.0 for beacon in beacons]),
        twin,
        np.array([beacon.spacing or 0.0 for beacon in beacons], np.float64),
        wifi,
        np.where(stated, power - (np.median(power[stated]) if stated.any() else 0), 0.0),
        np.array(bounds)[floor],
        np.array([level.elevation for level in venue.floors], np.float64),
    )
