"""The beacon table as CSV."""

import csv
from pathlib import Path

from surveyor.validation.checks import Verdict
from surveyor.validation.evidence import Evidence


def write_csv(evidence: Evidence, verdict: Verdict, draft: bool, path: Path) -> None:
    located = evidence.beacon_map.by_key if evidence.beacon_map else {}
    with path.open("w", encoding="utf-8", newline="") as file:
        out = csv.writer(file, lineterminator="\n")
        out.writerow(["id", "name", "x", "y", "z", "floor", "role", "radius95", "status"] + ["draft"] * draft)
        for b in evidence.venue.beacons:
            e, status = located.get(b.key), verdict.status[b.key]
            place = b.known_place or (e.position if e else None)
            radius = 0.0 if b.known_place or not e else e.radius95
            x, y, r = (
                ("", "", "") if status == "missing" or not place else (f"{v:.3f}" for v in (*place, radius))
            )
            z = e.height if e else b.height
            floor = evidence.venue.floor(b.floor).name
            out.writerow(
                [b.id, b.name, x, y, "" if z is None else f"{z:.3f}", floor, b.role, r, status]
                + ["draft"] * draft
            )
