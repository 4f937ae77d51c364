"""Horikawa's experiments, simulated: six booths, and a building of three floors."""

from dataclasses import replace

import numpy as np

from surveyor.model.beacon import Beacon
from surveyor.model.floor import Floor, Route
from surveyor.model.track import Track
from surveyor.model.venue import Venue
from surveyor.model.walk import Walk
from surveyor.positioning.site import Site
from surveyor.positioning.tables import build_tables
from surveyor.positioning.tracker import follow
from surveyor.simulate.radio import Conditions, Transmitter, hear
from surveyor.simulate.scene import Scene
from tests.positioning.scenes import marked_walk, measured

BOOTHS = tuple(Transmitter(f"booth {x} {y}", (x, y), 1.2) for y in (0.0, 3.0) for x in (0.0, 3.0, 6.0))
_STOP_SECONDS = 3.0


def booth_share(distance, venues, method="hybrid", conditions=Conditions(), surveyed=False):
    """Of stops that far in front of a booth, the shares at which it is named and at which another is."""
    named = []
    aisle = Venue(floors=(Floor(routes=(Route("Aisle", ((-1.0, 1.5), (7.0, 1.5)), 3.0),)),))
    for seed in range(venues):
        scene = Scene(aisle, BOOTHS, ((-1, 0.8), (7, 0.8), (7, 2.2), (-1, 2.2)), conditions, seed)
        site = Site(measured(scene))
        if surveyed:
            site = replace(site, tables=build_tables(site, [marked_walk(scene, seconds=45)[0]]))
        for row, y in ((BOOTHS[:3], distance), (BOOTHS[3:], 3 - distance)):
            time = np.cumsum([0, *[_STOP_SECONDS] * 5])
            place = np.repeat([(booth.place[0], y) for booth in row], 2, axis=0)
            facing = np.full(6, -np.pi / 2 if row[0].place[1] == 0 else np.pi / 2)
            truth = Track(time, place, np.zeros(6), np.zeros(6, np.int64), ("1",), facing)
            walk = Walk("booths", hear(BOOTHS, truth, conditions, venue_seed=seed, seed=int(10 * y)))
            fixes = {fix.time: fix for fix in follow(site, walk, method, particles=500)}
            named += [(fixes[end].booth, booth.id) for end, booth in zip(time[1::2], row, strict=True)]
    return np.mean([found == true for found, true in named]), np.mean(
        [found not in ("", true) for found, true in named]
    )


def three_floors(seed=0):
    """A corridor round an atrium on each floor, with eight beacons under its ceiling."""
    ring = ((0.0, 0.0), (30.0, 0.0), (30.0, 30.0), (0.0, 30.0), (0.0, 0.0))
    floors = tuple(Floor(str(n), str(n), 4.0 * (n - 1), routes=(Route("Ring", ring),)) for n in (1, 2, 3))
    spots = [(x, y) for x in (0.0, 15.0, 30.0) for y in (0.0, 15.0, 30.0) if (x, y) != (15, 15)]
    transmitters = tuple(
        Transmitter(f"{floor.id}-{k}", spot, 3.0, floor.id, floor.elevation)
        for floor in floors
        for k, spot in enumerate(spots)
    )
    scene = Scene(
        Venue(floors=floors, beacons=tuple(Beacon(t.id) for t in transmitters)), transmitters, ring, seed=seed
    )
    return replace(scene, venue=measured(scene))
