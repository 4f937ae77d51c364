import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surveyor.model.walk import Readings
from surveyor.slam.filter.windows import Windows

KEYS = ["a", "b"]


def told(windows):
    return [(w.time, w.beacon.tolist(), w.level.tolist(), w.count.tolist()) for w in windows]


def test_a_window_holds_the_mean_and_variance_of_listed_beacons():
    source = Windows(KEYS, 1.0, 1.0)
    (window,) = source.feed(Readings.of([0.1, 0.5, 0.6, 0.7, 1.2], "aaxba", [-60, -70, -30, -80, -50]))
    assert told([window]) == [(1.0, [0, 1], [-65, -80], [2, 1])]
    assert window.variance.tolist() == [25, 0]
    assert told(source.flush()) == [(2.0, [0], [-50], [1])]


def test_a_long_pause_gives_no_windows_and_a_late_packet_no_step_back():
    source = Windows(KEYS, 1.0, 1.0)
    first = source.feed(Readings.of([0.5, 1e9 + 0.5], "aa", [-60, -61]))
    later = source.feed(Readings.of([0.6, 1e9 + 1.5], "ba", [-70, -62]))
    assert told(first + later) == [(1.0, [0], [-60], [1]), (1e9 + 1, [0], [-61], [1])]


@pytest.mark.parametrize("step", [1.0, 0.2])
@given(st.lists(st.floats(-5, 20), min_size=1, max_size=40), st.lists(st.floats(-5, 20), max_size=6))
def test_batching_makes_no_difference(step, times, cuts):
    readings = Readings.of(times, [KEYS[k % 2] for k in range(len(times))], -50.0 - np.arange(len(times)))
    whole, pieces, edges = Windows(KEYS, step, 1.0), Windows(KEYS, step, 1.0), [-9, *sorted(cuts), 99]
    fed = [w for k in range(len(edges) - 1) for w in pieces.feed(readings.between(*edges[k : k + 2]))]
    assert told(fed + pieces.flush()) == told(whole.feed(readings) + whole.flush())
