"""Checking a project."""

from surveyor.model.beacon_map import BeaconMap
from surveyor.store.project import Project
from surveyor.validation.checks import Verdict, validate
from surveyor.validation.evidence import Evidence


def validate_project(project: Project) -> Verdict:
    return validate(Evidence(project.load(), project.get(BeaconMap)))
