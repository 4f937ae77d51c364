"""A small simulated hall, surveyed once and shared by the tests."""

from dataclasses import replace
from functools import cache

import numpy as np

from surveyor.model.beacon import Beacon
from surveyor.model.survey import Survey
from surveyor.model.track import Track
from surveyor.model.walk import Readings
from surveyor.positioning.site import Site
from surveyor.positioning.tables import build_tables
from surveyor.simulate.imu import carry
from surveyor.simulate.scene import grid_hall
from surveyor.simulate.walker import taps

SCENE = grid_hall(seed=2)


def measured(scene):
    """The venue with every beacon's true place in the list."""
    beacons = (Beacon(t.id, floor=t.floor, position=t.place, height=t.height) for t in scene.transmitters)
    return replace(scene.venue, beacons=tuple(beacons))


def marked_walk(scene=SCENE, seed=0, waypoints=None, floor=None, **options):
    walk, truth = scene.walk(waypoints, seed=seed, floor=floor, **options)
    return replace(walk, marks=taps(truth, 3, seed=seed), floor=floor), truth


@cache
def survey():
    return Survey(
        measured(SCENE), (marked_walk(seed=0)[0], marked_walk(seed=1, waypoints=SCENE.tour[::-1])[0])
    )


@cache
def site():
    return Site(survey().venue, None, build_tables(Site(survey().venue), survey().walks))


@cache
def visitor():
    """A walk that is no part of the survey, with an IMU, and its true track."""
    walk, truth = marked_walk(seed=7, seconds=40)
    return replace(walk, name="Visitor", imu=carry(truth, seed=7)), truth


def errors(fixes, truth, after=5.0):
    track = Track.of([fix for fix in fixes if fix.time >= after])
    return np.linalg.norm(track.place - truth.at(track.time), axis=1)


def altered(walk, *, keep=None, rssi=None, time=None, ids=None):
    """With other readings. ``keep`` selects rows, and the rest replace columns."""
    old = walk.readings
    time, rssi = (own if new is None else new for own, new in ((old.time, time), (old.rssi, rssi)))
    ids = np.array(old.ids if ids is None else ids)[old.transmitter]
    keep = np.ones(len(old), bool) if keep is None else keep
    return replace(walk, readings=Readings.of(time[keep], ids[keep].tolist(), rssi[keep]))


def write_walk(walk, folder):
    folder.mkdir()
    readings = walk.readings
    rows = zip(readings.time, readings.transmitter, readings.rssi, strict=True)
    (folder / "radio.csv").write_text(
        "time,id,rssi\n" + "".join(f"{t},{readings.ids[k]},{r}\n" for t, k, r in rows)
    )
    if walk.marks:
        marks = "".join(f"{mark.time},{mark.place[0]},{mark.place[1]}\n" for mark in walk.marks)
        (folder / "marks.csv").write_text("time,x,y\n" + marks)
    return folder
