"""The mounting plan and the walk plan, as lists to take into the hall."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from surveyor.files.whole import written_whole
from surveyor.geometry.mounting import Mount, MountingPlan, mounting_plan
from surveyor.geometry.tour import Leg
from surveyor.model.floor import Floor
from surveyor.model.venue import Venue


def mounting(venue: Venue, floor: Floor) -> MountingPlan:
    """What is still to be mounted, given the anchors that the floor has."""
    return mounting_plan(floor, [a.position for a in venue.anchors if a.position and a.floor == floor.id])


def write_mounting(path: Path, plan: MountingPlan) -> None:
    """It is no beacon list, on purpose: a proposed place must not pass for a measured one."""

    def line(name: str, role: str, mount: Mount, spacing: str = "") -> str:
        (x, y), heading = mount.place, math.degrees(math.atan2(*mount.facing[::-1])) % 360
        return f"{name},{role},{x:.1f},{y:.1f},{heading:.0f},{spacing}"

    lines = [line(f"A{number}", "anchor", anchor) for number, anchor in enumerate(plan.anchors, 1)]
    for number, pair in enumerate(plan.twins, 1):
        spacing = f"{math.dist(pair[0].place, pair[1].place):.1f}"
        lines += [
            line(f"T{number}{end}", "twin", mount, spacing) for end, mount in zip("ab", pair, strict=True)
        ]
    _write(path, "place,role,planned_x,planned_y,facing_degrees,planned_spacing", lines)


def write_legs(path: Path, legs: Sequence[Leg]) -> None:
    rows = (
        f"{number},{x:.2f},{y:.2f},{leg.metres:.1f},{leg.seconds:.0f}"
        for number, leg in enumerate(legs, 1)
        for x, y in leg.points
    )
    _write(path, "leg,x,y,leg_metres,leg_seconds", rows)


def _write(path: Path, header: str, lines: Iterable[str]) -> None:
    with written_whole(path) as draft:
        draft.write_text("\n".join([header, *lines, ""]), "utf-8")
