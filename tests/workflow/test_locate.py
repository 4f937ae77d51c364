from dataclasses import replace

import pytest

from surveyor.model.beacon_map import BeaconMap
from surveyor.model.survey import Survey
from surveyor.model.walk import Readings, Walk
from surveyor.simulate.scene import grid_hall
from surveyor.store.project import Project

SCENE = grid_hall(twins_per_block=1)
WALK = SCENE.walk(seconds=20)[0]


@pytest.mark.parametrize(
    ("survey", "flags", "cause"),
    [
        (Survey(walks=(WALK,)), (), "lists no beacons"),
        (Survey(SCENE.venue, (replace(WALK, enabled=False),)), (), "no walk that is switched on"),
        (Survey(SCENE.venue, (Walk("w", Readings.of([0], ["other"], [-60])),)), (), "hears a listed beacon"),
        (Survey(SCENE.venue, (WALK,)), ("--p0", "nan"), "must be numbers"),
    ],
)
def test_what_is_lacking_is_named_and_nothing_is_stored(surveyor, tmp_path, survey, flags, cause):
    project = Project.create(tmp_path / "a.survey", survey)
    before = project.path.read_bytes()
    assert cause in surveyor("locate", project.path, *flags, status=1).stderr
    assert project.path.read_bytes() == before


def test_a_walk_that_is_switched_off_is_left_out(surveyor, tmp_path):
    off = replace(SCENE.walk(seconds=20, seed=1)[0], enabled=False)
    project = Project.create(tmp_path / "a.survey", Survey(SCENE.venue, (off, WALK)))
    surveyor("locate", project.path)
    stored = project.get(BeaconMap)
    assert [track.walk for track in stored.tracks] == [WALK.id]
    assert project.load().is_fresh(stored)
