"""The time that validation and each export take on the `hall` case, as whole commands.

python -m tests.benchmarks.export [SOLVED_PROJECT]
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from surveyor.export.formats import FORMATS
from surveyor.model.beacon import id_key
from surveyor.model.beacon_map import BeaconMap
from surveyor.model.frame import Affine, Georeference
from surveyor.model.survey import Survey
from surveyor.store.project import Project
from surveyor.workflow.tables import build_tables

HALL = Path(__file__).resolve().parents[3] / "shared" / "cases" / "hall"
REPORTS = ("html", "pdf")


def run(*words):
    """Wall and processor seconds."""
    start, before = time.perf_counter(), os.times()
    done = subprocess.run(
        [sys.executable, "-m", "surveyor", *map(str, words)], capture_output=True, text=True
    )
    if done.returncode and words[0] != "validate":
        sys.exit(done.stderr)
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def solve_hall(path):
    parts = {"--plan": "plan.png", "--beacons": "beacons.csv", "--routes": "routes.csv"}
    run("new", path, *(word for flag, name in parts.items() for word in (flag, HALL / name)))
    run("import", path, HALL / "walks" / "walk")
    run("locate", path)


def fit_for_every_format(project):
    """With iBeacon ids and a georeference, which the case lacks, and with tables."""
    before, beacon_map = project.load(), project.get(BeaconMap)
    ids = {
        b.key: f"0f1e2d3c-4b5a-4978-8796-a5b4c3d2e1f0:1:{k}" for k, b in enumerate(before.venue.beacons, 1)
    }
    beacons = tuple(
        replace(b, id=ids[b.key], twin=b.twin and ids[id_key(b.twin)]) for b in before.venue.beacons
    )
    venue = replace(
        before.venue, beacons=beacons, georeference=Georeference(139.79, 35.63, Affine.similarity(1, 0.5))
    )
    walks = (
        replace(w, readings=replace(w.readings, ids=tuple(map(ids.get, w.readings.ids))))
        for w in before.walks
    )
    after = Survey(venue, tuple(walks))
    project.save(before, after)
    estimates = tuple(replace(estimate, key=ids[estimate.key]) for estimate in beacon_map.estimates)
    project.put(replace(beacon_map, estimates=estimates, suspicions=(), inputs=after.locate_inputs))
    build_tables(project)


def main(solved=None):
    with tempfile.TemporaryDirectory() as folder:
        path, out = Path(folder) / "hall.survey", Path(folder) / "out"
        shutil.copy(solved, path) if solved else solve_hall(path)
        fit_for_every_format(Project.open(path))
        print("{:<9} {:5.2f} s, {:5.2f} s of CPU, target  1 s".format("validate", *run("validate", path)))
        for name in FORMATS:
            wall, cpu = run("export", path, "--format", name, "--draft", "--out", out)
            target, size = 10 if name in REPORTS else 2, out.stat().st_size / 1e6
            print(f"{name:<9} {wall:5.2f} s, {cpu:5.2f} s of CPU, target {target:2} s, {size:5.2f} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])
