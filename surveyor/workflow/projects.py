"""Starting a project, and bringing the beacon list into it."""

from dataclasses import replace
from pathlib import Path

from surveyor.files.beacon_list import read_beacons
from surveyor.files.source import Source
from surveyor.model.survey import Survey
from surveyor.model.venue import Venue
from surveyor.store.project import Project
from surveyor.workflow.floors import with_named_floor
from surveyor.workflow.plans import import_plan, import_routes


def new_project(
    path: Path,
    plan: Path | None = None,
    *,
    scale: float | None = None,
    beacons: Path | None = None,
    routes: Path | None = None,
) -> Project:
    venue = Venue(path.stem)
    first = venue.floors[0].id
    if plan:
        venue = import_plan(venue, first, plan, scale=scale)
    if beacons:
        venue = import_beacons(venue, first, beacons)
    if routes:
        venue = import_routes(venue, first, routes)
    return Project.create(path, Survey(venue))


def import_beacons(venue: Venue, floor_id: str, path: Path) -> Venue:
    """Add the listed beacons, or update those of the same id. Rows with no floor go on this one."""
    for beacon in read_beacons(Source.read(path)):
        venue, floor = with_named_floor(venue, beacon.floor, floor_id)
        venue = venue.with_beacons(replace(beacon, floor=floor))
    return venue
