"""How well a 90-second walk finds twins that were moved by 4 m, on simulated halls.

python -m tests.benchmarks.recheck [HALLS [MORNINGS [FIRST_SEED]]]
"""

import math
import sys
from dataclasses import replace

import numpy as np
import shapely

from surveyor.export.delivery import mapped_beacons
from surveyor.model.revision import Revision
from surveyor.model.survey import Survey
from surveyor.simulate.scene import grid_hall
from surveyor.validation.checks import validate
from surveyor.validation.evidence import Evidence
from surveyor.workflow.locate import locate_survey
from surveyor.workflow.recheck import recheck
from surveyor.workflow.revisions import frame_digest

MOVE = 4.0
TWINS_MOVED = 3
BLOCKS = 3


def surveyed(scene):
    """The evening before: one tour of every aisle, solved and kept as a revision."""
    survey = Survey(scene.venue, (scene.walk()[0],))
    evidence = Evidence(survey, locate_survey(survey))
    beacons, walks = mapped_beacons(evidence, validate(evidence)), (survey.walks[0].id,)
    return survey, Revision(1, "", True, beacons, evidence.beacon_map, frame_digest(scene.venue), walks)


def short_walk(rng):
    """70 m of aisles at random, none of them twice."""
    path = [tuple(rng.integers(0, BLOCKS + 1, 2))]
    while len(path) < 8:
        x, y = path[-1]
        onward = [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
        onward = [step for step in onward if step not in path and 0 <= min(step) <= max(step) <= BLOCKS]
        path = [*path, onward[rng.integers(len(onward))]] if onward else path[:1]
    return [(10.0 * x, 10.0 * y) for x, y in path]


def rearranged(scene, path, rng):
    """Twins beside the path are carried 4 m in any direction that does not put them in an aisle."""
    truth, aisles = (
        scene.truth,
        shapely.MultiLineString([route.points for route in scene.venue.floors[0].routes]),
    )
    middles = {(a.key, b.key): np.mean([truth[a.key], truth[b.key]], axis=0) for a, b in scene.venue.twins}
    beside = [
        pair for pair, at in middles.items() if shapely.LineString(path).distance(shapely.Point(at)) < 3.1
    ]
    moved = [beside[k] for k in rng.choice(len(beside), TWINS_MOVED, replace=False)]
    for pair in moved:
        while True:
            angle = rng.uniform(0, 2 * np.pi)
            places = np.array([truth[key] for key in pair]) + MOVE * np.array([np.cos(angle), np.sin(angle)])
            if aisles.distance(shapely.LineString(places)) > 1:
                break
        truth |= {key: tuple(place) for key, place in zip(pair, places.tolist(), strict=True)}
    transmitters = tuple(replace(t, place=truth[t.id.casefold()]) for t in scene.transmitters)
    conditions = replace(scene.conditions, device_offset_db=rng.normal(0, 3))
    return replace(scene, transmitters=transmitters, conditions=conditions), moved


def mornings(halls, count, first_seed):
    for seed in range(first_seed, first_seed + halls):
        scene, rng = grid_hall(BLOCKS, BLOCKS, seed=seed), np.random.default_rng(seed)
        survey, revision = surveyed(scene)
        for morning in range(1, count + 1):
            path = short_walk(rng)
            after, moved = rearranged(scene, path, rng)
            yield after, moved, survey.with_walks(after.walk(path, seed=morning)[0]), revision


def main(halls=3, count=5, first_seed=200):
    found, flagged, passed, relocated = [], 0, 0, []
    for scene, moved, survey, revision in mornings(halls, count, first_seed):
        result = recheck(survey, revision)
        changes = {change.beacon.key: change.after for change in result.changes}
        keys = {key for pair in moved for key in pair}
        found += [all(changes.get(key) for key in pair) for pair in moved]
        flagged += len(changes.keys() - keys)
        passed += len({*changes, *result.unchanged} - keys)
        relocated += [
            (math.dist(e.position, scene.truth[key]), e.radius95) for key, e in changes.items() if e
        ]
        print(result.words, f"Found {sum(found)} of {len(found)} so far.", file=sys.stderr)
    error, radius = np.array(relocated).T
    print(f"moved twins found        {sum(found)} of {len(found)} ({np.mean(found):.0%})   target 90%")
    print(f"passed, unmoved, flagged {flagged} of {passed} ({flagged / passed:.1%})   target under 2%")
    print(
        f"relocated beacons        mean error {error.mean():.2f} m, median radius {np.median(radius):.1f} m"
    )
    print(f"inside their radius      {np.mean(error <= radius):.0%} of {len(error)}   target 95%")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
