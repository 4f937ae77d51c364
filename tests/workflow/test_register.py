import pytest

from surveyor.model.batch import Batch
from surveyor.model.walk import Readings
from surveyor.workflow.register import held_beacon


def recent(**levels):
    rows = [(time, key, rssi) for key, rssi in levels.items() for time in (8, 9)] + [(2, "earlier", -30)] * 9
    return Batch(10, Readings.of(*zip(*rows, strict=True)))


def test_the_beacon_that_stands_out_now_is_the_held_one():
    assert held_beacon(recent(a=-38, b=-60))[0].key == "a"


@pytest.mark.parametrize(
    ("levels", "advice"), [({}, "No beacon"), ({"a": -62}, "Hold it"), ({"a": -40, "b": -45}, "Two beacons")]
)
def test_nothing_is_taken_when_in_doubt(levels, advice):
    held, text = held_beacon(recent(**levels))
    assert held is None
    assert advice in text
