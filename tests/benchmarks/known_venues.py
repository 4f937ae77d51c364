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


@dataclass(frozen=True)
class Case:
    venue: Venue
    walks: tuple
    truth: dict
    calibration: tuple | None = None
    """The simulator's power at 1 m and exponent, for methods that cannot learn them."""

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
    radio = folder / "truth" / "radio.json"
    model = json.loads(radio.read_text()) if radio.exists() else None
    recorded = tuple(open_walk(venue, path) for path in sorted((folder / "walks").glob(walks)))
    return Case(venue, recorded, truth, model and (model["p0"], model["gamma"]))


def tapped(name, walk, every):
    """One walk, with a mark at its true place every so many seconds."""
    case, rows = load(name, walk), _rows(FOLDER / name / "truth" / f"{walk}.csv")
    firsts = {float(row["time"]) // every: row for row in reversed(rows)}
    marks = tuple(Mark(float(row["time"]), _place(row)) for _, row in sorted(firsts.items()))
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


def _place(row):
    return float(row["x"]), float(row["y"])
