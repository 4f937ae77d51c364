import pytest

from surveyor.model.venue import Venue
from surveyor.workflow.plans import import_plan
from tests.plans import make


@pytest.fixture
def picture(tmp_path):
    return make.hall_picture(tmp_path / "hall.png")


@pytest.fixture
def hall(picture):
    """A venue with a plan of 30 by 20 m."""
    return import_plan(Venue(), "1", picture, scale=0.1)
