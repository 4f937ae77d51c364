import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surveyor.positioning import particles
from surveyor.positioning.ground import Ground


@given(st.lists(st.floats(-800, 800), min_size=1, max_size=30), st.integers(0, 200))
def test_resampling_gives_each_particle_its_share_to_within_one(log_weight, count):
    weight = particles.normalised(np.array(log_weight))
    drawn = particles.resample(weight, np.random.default_rng(count), count)
    assert np.abs(np.bincount(drawn, minlength=len(weight)) - count * weight).max() <= 1 + 1e-9


def test_when_all_are_ruled_out_none_is_preferred():
    assert particles.effective_share(particles.normalised(np.full(4, -np.inf))) == 1


def test_the_median_stays_in_the_heavier_cloud_and_the_radius_reaches_the_other():
    place, weight = np.array([(0.0, 0.0), (10.0, 0.0)]), np.array([0.8, 0.2])
    centre = particles.geometric_median(place, weight)
    assert centre == pytest.approx([0, 0], abs=0.05)
    assert particles.radius_holding(place, weight, centre) == pytest.approx(10, abs=0.05)


@given(st.floats(-1e7, 1e7), st.floats(-1e7, 1e7), st.floats(-9, 9), st.floats(-9, 9))
def test_any_point_is_brought_onto_the_ground_of_its_own_floor(x, y, dx, dy):
    corner = np.rint([x, y])
    ground = Ground(0.5, corner + np.array([(0, 0), (0.5, 0), (4, 4)]), np.array([0, 0, 1]))
    for floor in (0, 1):
        square = ground.find(ground.onto(corner + np.array([dx, dy]), floor)[None], floor)[0]
        assert square >= 0
        assert ground.floor[square] == floor
