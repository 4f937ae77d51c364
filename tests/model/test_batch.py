from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from surveyor.model.batch import AudioBlock, Batch
from surveyor.model.digest import digest
from surveyor.model.walk import Imu, Readings

TIMES = st.floats(0, 10)


@given(st.lists(st.tuples(TIMES, st.sampled_from("abc"), st.integers(-90, -40)), min_size=1), st.lists(TIMES))
def test_cutting_anywhere_and_joining_gives_the_same(rows, cuts):
    readings = Readings.of(*zip(*rows, strict=True), ["b"])
    sound = AudioBlock(0.3, 7, np.arange(60, dtype=np.float32)[:, None])
    time = np.unique(readings.time)
    whole = Batch(readings=readings, imu=Imu(time, np.outer(time, (1, 2, 3))), audio=(sound,))
    edges = [-np.inf, *sorted(cuts), np.inf]
    joined = Batch.join([whole.between(*span) for span in pairwise(edges)])
    assert digest(joined.readings, joined.imu) == digest(whole.readings, whole.imu)
    assert np.array_equal(np.concatenate([block.samples for block in joined.audio]), sound.samples)


def test_a_sensor_missing_from_one_part_is_interpolated():
    def part(time, rotation):
        return Batch(imu=Imu(np.array([time]), np.zeros((1, 3)), rotation and np.full((1, 3), rotation)))

    joined = Batch.join([part(2.0, 3.0), part(1.0, None), part(0.0, 1.0)]).imu
    assert (joined.rotation[:, 0].tolist(), joined.magnetic) == ([1, 2, 3], None)
