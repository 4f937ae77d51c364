"""Venues whose answers are known, read from the folder of cases beside the project."""

import csv
import json
import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from surveyor.model.beacon import id_key
from surveyor.model.venue import Venue
from surveyor.model.walk import Mark
from surveyor.workflow.plans import import_plan, import_routes
from surveyor.workflow.projects import import_beacons
from surveyor.workflow.walks import open_walk

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "cases"
UNPLACED_ERROR = 10.0
DEVICE_HEIGHT = 1.3


@dataclass(frozen=True)
class Case:
    venue: Venue
    walks: tuple
    truth: dict
    calibration: tuple | None = None
    """The power at 1 m and the exponent that fit the truth, for methods that cannot learn them."""

    def misses(self, found):
        """(beacons, 2) error and radius95 of each beacon but the anchors, from {key: (place, radius95)}."""
        keys = [beacon.key for beacon in self.venue.radios if beacon.position is None]
        return np.array(
            [
                (math.dist(found[key][0], self.truth[key]), found[key][1])
                if key in found
                else (UNPLACED_ERROR, math.inf)
                for key in keys
            ]
        )

    def without_routes(self):
        floors = tuple(replace(floor, routes=()) for floor in self.venue.floors)
        return replace(self, venue=replace(self.venue, floors=floors))

    def without_twins(self):
        singles = (replace(beacon, twin=None, spacing=None) for beacon in self.venue.beacons)
        return replace(self, venue=self.venue.with_beacons(*singles))

    def first(self, seconds):
        """With only the beginning of each walk."""
        cut = (replace(w, readings=w.readings.between(w.span[0], w.span[0] + seconds)) for w in self.walks)
        return replace(self, walks=tuple(cut))


def places(estimates):
    return {estimate.key: (estimate.position, estimate.radius95) for estimate in estimates}


def load(name, walks="*"):
    folder, venue = FOLDER / name, Venue(name)
    if not folder.is_dir():
        raise SystemExit(f"This benchmark needs the cases in {FOLDER}.")
    floor = venue.floors[0].id
    venue = import_beacons(import_plan(venue, floor, folder / "plan.png"), floor, folder / "beacons.csv")
    if (folder / "routes.csv").exists():
        venue = import_routes(venue, floor, folder / "routes.csv")
    truth = {id_key(row["id"]): _place(row) for row in _rows(folder / "truth" / "beacons.csv")}
    recorded = tuple(open_walk(venue, path) for path in sorted((folder / "walks").glob(walks)))
    return Case(venue, recorded, truth, _calibration(folder, venue, recorded, truth))


def _calibration(folder, venue, walks, truth):
    """The simulator's own figures; for a measured case, least squares on the true places."""
    if (stated := folder / "truth" / "radio.json").exists():
        model = json.loads(stated.read_text())
        return model["p0"], model["gamma"]
    places = np.array([(*truth[beacon.key], beacon.height or DEVICE_HEIGHT) for beacon in venue.radios])
    metres, levels = [], []
    for walk in walks:
        tracked = folder / "truth" / f"{walk.name}.csv"
        marks = _marks(tracked) if tracked.exists() else walk.marks
        time, track = (
            [mark.time for mark in marks],
            np.array([(*mark.place, DEVICE_HEIGHT) for mark in marks]),
        )
        walker = np.column_stack([np.interp(walk.readings.time, time, axis) for axis in track.T])
        beacon = walk.readings.index_in([beacon.key for beacon in venue.radios])
        metres += np.linalg.norm(places[beacon] - walker, axis=1)[beacon >= 0].tolist()
        levels += walk.readings.rssi[beacon >= 0].tolist()
    slope, p0 = np.polyfit(np.log10(np.maximum(metres, 1.0)), levels, 1)
    return p0, -slope / 10


def tapped(name, walk, every):
    """One walk, with a mark at its true place every so many seconds."""
    case, track = load(name, walk), _marks(FOLDER / name / "truth" / f"{walk}.csv")
    marks = tuple(reversed({mark.time // every: mark for mark in reversed(track)}.values()))
    return replace(case, walks=(replace(case.walks[0], marks=marks),))


def atria():
    return [load(f"atrium-{number}") for number in range(1, 9)]


GROUPS = {
    "atrium": atria,
    "atrium-free": lambda: [case.without_routes() for case in atria()],
    "office-lap": lambda: [load("office", "loop")],
    "office-tapped": lambda: [tapped("office", "loop", 20)],
    "office-all": lambda: [load("office")],
    "library": lambda: [load("library")],
    "hall": lambda: [load("hall")],
}


def _rows(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def _marks(path):
    return [Mark(float(row["time"]), _place(row)) for row in _rows(path)]


def _place(row):
    return float(row["x"]), float(row["y"])
