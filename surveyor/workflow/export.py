"""Handing the map over."""

from pathlib import Path

from surveyor.export.table import write_csv
from surveyor.files.whole import written_whole
from surveyor.model.beacon_map import BeaconMap
from surveyor.model.errors import SurveyorError
from surveyor.store.project import Project
from surveyor.validation.checks import validate
from surveyor.validation.evidence import Evidence


def export_project(project: Project, format_name: str, path: Path, *, draft: bool = False) -> None:
    evidence = Evidence(project.load(), project.get(BeaconMap))
    verdict = validate(evidence)
    if not verdict.passed and not draft:
        raise SurveyorError(f"{project.path} fails validation. Mend its errors, or export a draft.")
    with written_whole(path) as part:
        write_csv(evidence, verdict, draft, part)
