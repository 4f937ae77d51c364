"""Using a bundle: to track with, or as the start of the next event."""

from dataclasses import replace
from pathlib import Path

from surveyor.export.bundle.mark import is_bundle
from surveyor.export.bundle.reader import read_bundle, site_of, venue_of
from surveyor.model.beacon import Beacon, id_key
from surveyor.model.survey import Survey
from surveyor.positioning.site import Site
from surveyor.store.project import Project

__all__ = ["is_bundle", "load_site", "project_from_bundle"]


def load_site(path: Path) -> Site:
    return site_of(read_bundle(path))


def project_from_bundle(path: Path, bundle: Path, *, all_beacons: bool = False) -> Project:
    """With the plans, routes, requirements and anchors. Other beacons come only on request, and unlocated."""
    venue = venue_of(read_bundle(bundle))
    kept = {beacon.key: beacon for beacon in venue.beacons if all_beacons or beacon.position}

    def carried(beacon: Beacon) -> Beacon:
        paired = beacon.twin and id_key(beacon.twin) in kept
        return replace(beacon if paired else replace(beacon, twin=None, spacing=None), pinned=None)

    return Project.create(
        path, Survey(replace(venue, name=path.stem, beacons=tuple(map(carried, kept.values()))))
    )
