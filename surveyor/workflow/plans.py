"""Bringing in a floor's plan and routes."""

from dataclasses import replace
from pathlib import Path

from surveyor.files.source import Source
from surveyor.model.venue import Venue
from surveyor.plans.raster import read_plan
from surveyor.plans.routes import read_routes
from surveyor.workflow.floors import with_named_floor


def import_plan(venue: Venue, floor_id: str, path: Path, *, scale: float | None = None) -> Venue:
    return venue.with_floor(replace(venue.floor(floor_id), plan=read_plan(path, scale)))


def import_routes(venue: Venue, floor_id: str, path: Path) -> Venue:
    """Replace the routes of each floor in the file. Rows with no floor go on this one."""
    for name, routes in read_routes(Source.read(path)).items():
        venue, floor = with_named_floor(venue, name, floor_id)
        venue = venue.with_floor(replace(venue.floor(floor), routes=routes))
    return venue
