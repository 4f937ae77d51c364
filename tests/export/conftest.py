import pytest

from surveyor.workflow.export import export_project
from tests.export.venue import evidence, stored


@pytest.fixture
def project(tmp_path):
    return stored(tmp_path / "expo.survey", evidence())


@pytest.fixture
def export(project, tmp_path):
    return lambda name, **options: export_project(project, name, tmp_path / f"out.{name}", **options)
