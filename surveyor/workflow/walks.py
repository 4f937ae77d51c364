"""Bringing in recorded walks."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from surveyor.capture.plain import read_walk
from surveyor.model.errors import SurveyorError
from surveyor.model.survey import Survey
from surveyor.model.venue import Venue
from surveyor.model.walk import Walk


def open_walk(venue: Venue, path: Path) -> Walk:
    """Read a walk, with its floors given by the venue's ids."""

    def floor_id(name: str | None) -> str | None:
        if name is None:
            return None
        if floor := venue.floor_named(name):
            return floor.id
        raise SurveyorError(f"{path} is on floor {name!r}, which the project lacks. Add that floor first.")

    walk = read_walk(path)
    marks = tuple(replace(mark, floor=floor_id(mark.floor)) for mark in walk.marks)
    return replace(walk, marks=marks, floor=floor_id(walk.floor))


def import_walks(survey: Survey, paths: Sequence[Path]) -> tuple[Survey, list[str]]:
    """All or none. Also gives the warnings to show."""
    walks = [open_walk(survey.venue, path) for path in paths]
    warnings = []
    for path, walk in zip(paths, walks, strict=True):
        if not len(walk.readings):
            warnings.append(f"{path} holds no radio readings.")
        elif survey.venue.radios and not any(map(survey.venue.beacon, walk.readings.ids)):
            warnings.append(f"{path} hears no listed beacon. Check the ids in the beacon list.")
    return survey.with_walks(*walks), warnings
