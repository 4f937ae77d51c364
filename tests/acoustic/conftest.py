import pytest

from tests.acoustic.rooms import free_field


@pytest.fixture
def scene():
    return free_field()
