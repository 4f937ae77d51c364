"""Writes the demo venue in the plain formats: ``python -m projects.simulate_exhibition``."""

import csv
from collections.abc import Iterable, Sequence
from math import dist
from pathlib import Path

from floorplans.draw_exhibition import BOOTHS, PILLARS
from surveyor.model.walk import Readings
from surveyor.simulate.radio import Conditions, Transmitter, hear
from surveyor.simulate.walker import stroll, taps

_UUID = "7b1e5c40-52a6-4f0d-9c38-d3e0a1f6b2c9"
_WEST, _MIDDLE, _EAST, _SOUTH, _NORTH = 4.5, 14.0, 23.5, 4.5, 13.0
_OPEN_HALL = Conditions(packets_per_second=10.0, shadowing_db=1.5, gain_spread_db=1.5, antenna_db=0.7)
"""Kinder than the simulator's office: low booths, and new beacons of one make at iBeacon's usual rate."""

_ROUTES = {
    "South aisle": ((_WEST, _SOUTH), (_EAST, _SOUTH)),
    "North aisle": ((_WEST, _NORTH), (_EAST, _NORTH)),
    "West aisle": ((_WEST, _SOUTH), (_WEST, _NORTH)),
    "Centre aisle": ((_MIDDLE, _SOUTH), (_MIDDLE, _NORTH)),
    "East aisle": ((_EAST, _SOUTH), (_EAST, _NORTH)),
}
_WEST_LAP = ((_MIDDLE, _SOUTH), (_WEST, _SOUTH), (_WEST, _NORTH), (_MIDDLE, _NORTH), (_MIDDLE, _SOUTH))
_EAST_LAP = ((_MIDDLE, _SOUTH), (_EAST, _SOUTH), (_EAST, _NORTH), (_MIDDLE, _NORTH), (_MIDDLE, _SOUTH))

# The two ends of a sign across a booth. The walk passes each on both sides, which rules out mirror images.
_TWINS = {
    "A1": ((6.4, 10.2), (8.85, 10.2)),
    "A3": ((6.4, 7.3), (8.85, 7.3)),
    "A4": ((9.65, 7.3), (12.1, 7.3)),
    "B1": ((15.9, 10.2), (18.35, 10.2)),
    "B2": ((19.15, 10.2), (21.6, 10.2)),
    "B4": ((19.15, 7.3), (21.6, 7.3)),
}
_ANCHORS = {f"P{k}": Transmitter(f"{_UUID}:1:{k}", place, 2.2) for k, place in enumerate(PILLARS, 1)}
_PAIRS = {
    booth: tuple(Transmitter(f"{_UUID}:2:{10 * k + end}", place, 1.0) for end, place in enumerate(ends, 1))
    for k, (booth, ends) in enumerate(_TWINS.items(), 1)
}
TRUTH = (*_ANCHORS.values(), *(end for pair in _PAIRS.values() for end in pair))


def _write(path: Path, header: str, rows: Iterable[Sequence[object]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])


def _write_radio(path: Path, readings: Readings) -> None:
    ids = [readings.ids[k] for k in readings.transmitter]
    _write(path, "time,id,rssi", zip(readings.time, ids, readings.rssi.astype(int), strict=True))


def write_venue(folder: Path) -> None:
    anchors = [(a.id, name, *a.place, a.height, "", "") for name, a in _ANCHORS.items()]
    twins = [
        (one.id, booth + letter, "", "", one.height, other.id, round(dist(one.place, other.place), 2))
        for booth, (a, b) in _PAIRS.items()
        for letter, one, other in (("a", a, b), ("b", b, a))
    ]
    _write(folder / "beacons.csv", "id,name,x,y,z,twin,spacing", anchors + twins)
    _write(folder / "routes.csv", "route,x,y", [(name, *p) for name, line in _ROUTES.items() for p in line])
    corners = [(f"{b.number} {b.name}".strip(), *corner) for b in BOOTHS for corner in b.outline]
    _write(folder / "zones.csv", "zone,x,y", corners)

    survey = stroll(_WEST_LAP + _EAST_LAP[1:], 90.0, seed=1)
    _write_radio(folder / "walk" / "radio.csv", hear(TRUTH, survey, _OPEN_HALL, seed=1))

    check = stroll(_EAST_LAP[:-1] + _WEST_LAP[-3::-1], 60.0, seed=2)
    _write_radio(folder / "verification" / "radio.csv", hear(TRUTH, check, _OPEN_HALL, seed=2))
    marks = [(round(m.time, 1), *(round(axis, 2) for axis in m.place)) for m in taps(check, 5.0, seed=2)]
    _write(folder / "verification" / "marks.csv", "time,x,y", marks)


if __name__ == "__main__":
    write_venue(Path(__file__).with_name("exhibition"))
