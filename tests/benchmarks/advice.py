"""Does following the advice beat walking the same lap again? All of it is simulated.

python -m tests.benchmarks.advice [--venues N] [--quick]
"""

import argparse
import math
import time
from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely
from shapely.ops import substring

from surveyor.model.frame import as_points
from surveyor.model.walk import Mark
from surveyor.simulate.scene import grid_hall
from surveyor.slam.advice.path import along, marks_along
from surveyor.slam.advice.settings import AdviceSettings
from surveyor.slam.advice.walk import advise
from surveyor.slam.settings import DEFAULT, QUICK
from surveyor.slam.solver import solve
from tests.benchmarks.markdown import print_table

TAP_SPREAD = 0.4
RIM = ((0.0, 0.0), (20.0, 0.0), (20.0, 20.0), (0.0, 20.0), (0.0, 0.0))
FIRST_WALKS = {"a lap round the rim": RIM, "every aisle": None}


def sparse_hall(seed):
    """Four blocks and 32 beacons to find, with anchors at the hall's corners only."""
    scene = grid_hall(2, 2, seed=seed)
    gone = {"A2", "A4", "A5", "A6", "A8"}
    venue = replace(scene.venue, beacons=tuple(b for b in scene.venue.beacons if b.id not in gone))
    return replace(scene, venue=venue, transmitters=tuple(t for t in scene.transmitters if t.id not in gone))


def walked(scene, path, stops, seed):
    """With a tap, as far off as a finger's, on passing each stop."""
    metres = along(np.array(path))[-1]
    walk, track = scene.walk(as_points(path), seconds=metres / AdviceSettings().pace, seed=seed)
    rng, marks, row = np.random.default_rng([scene.seed, seed]), [], 0
    for stop in stops:
        off = np.linalg.norm(track.place[row:] - stop, axis=1)
        near = int(np.argmax(off < max(1.0, off.min() + 0.01)))
        row += near + int(off[near : near + 25].argmin())
        marks.append(Mark(float(track.time[row]), tuple((stop + rng.normal(0, TAP_SPREAD, 2)).tolist())))
    return replace(walk, marks=tuple(marks)), metres


def begun(lap, metres):
    """So many metres of the lap, going back along it if it is shorter."""
    line = shapely.LineString([*lap, *lap[-2::-1], *lap[1:]])
    return shapely.get_coordinates(substring(line, 0, metres))


def anchored(scene, key):
    return scene.venue.with_beacons(replace(scene.venue.beacon(key), position=scene.truth[key]))


def trial(scene, lap, settings):
    """For each next step, its metres and the (error, radius95) of the beacons that were not ok."""
    first, _ = walked(scene, lap, (), 0)
    before = solve(scene.venue, [first], settings=settings)
    start = time.process_time()
    advised = advise(scene.venue, before)
    seconds = time.process_time() - start
    if not advised or not advised[0].path:
        return None
    advice = advised[0]
    keys = [outlook.key for outlook in advice.outlooks]
    other = np.random.default_rng(scene.seed).choice(keys)
    part = begun(lap, advice.metres)
    walks = {
        "The same lap again": walked(scene, lap, (), 1),
        "As far along the same lap, with marks": walked(scene, part, marks_along(part), 1),
        "The advised walk, with its marks": walked(scene, advice.path, advice.marks, 1),
    }
    maps = {"Nothing": (0.0, before)}
    maps |= {step: (m, solve(scene.venue, [first, w], settings=settings)) for step, (w, m) in walks.items()}
    for step, key in (
        ("Any uncertain beacon as an anchor", other),
        ("The advised anchor", advice.anchor.key),
    ):
        maps[step] = 0.0, solve(anchored(scene, key), [first], settings=settings)
    outcomes = {
        step: (
            metres,
            [(math.dist(e.position, scene.truth[e.key]), e.radius95) for e in map(m.by_key.get, keys)],
        )
        for step, (metres, m) in maps.items()
    }
    return outcomes, [outlook.expected_radius95 for outlook in advice.outlooks], seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--venues", type=int, default=4, help="for each kind of first walk")
    parser.add_argument("--quick", action="store_true", help="solve with the live view's settings")
    options = parser.parse_args()
    for name, lap in FIRST_WALKS.items():
        scenes = map(sparse_hall, range(options.venues))
        trials = [trial(scene, lap or scene.tour, QUICK if options.quick else DEFAULT) for scene in scenes]
        trials = list(filter(None, trials))
        if not trials:
            print(f"After {name}, every beacon was ok.\n")
            continue
        metres, misses = defaultdict(list), defaultdict(list)
        for outcomes, _, _ in trials:
            for step, (length, own) in outcomes.items():
                metres[step].append(length)
                misses[step] += own
        rows = []
        for step, own in misses.items():
            error, radius = np.transpose(own)
            shares = (f"{np.mean(radius <= 3):.0%}", f"{np.mean(error <= radius):.0%}")
            rows.append(
                [
                    step,
                    f"{np.mean(metres[step]):.0f}",
                    f"{error.mean():.2f}",
                    f"{np.median(radius):.1f}",
                    *shares,
                ]
            )
        print_table(
            f"After {name}: {len(error)} beacons not ok in {len(trials)} venues",
            ["Next step", "Metres", "Mean error m", "Median radius95 m", "Now ok", "Inside radius95"],
            rows,
        )
        forecast = np.concatenate([expected for _, expected, _ in trials])
        print(
            f"Forecast for the advised walk: median radius95 {np.median(forecast):.1f} m, "
            f"{np.mean(forecast <= 3):.0%} ok. Slowest advice: {max(t[2] for t in trials):.1f} CPU s.\n"
        )


if __name__ == "__main__":
    main()
