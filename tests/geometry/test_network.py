import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surveyor.geometry.network import RouteNetwork
from surveyor.geometry.spread import span_a_plane
from surveyor.model.floor import Route

ACROSS = Route("across", ((0, 0), (10, 0)))


@pytest.mark.parametrize(("start", "degree"), [(-5, 4), (0, 3), (0.03, 3), (0.5, 1)])
def test_routes_join_where_they_cross_touch_or_all_but_touch(start, degree):
    network = RouteNetwork.of([ACROSS, Route("up", ((4, start), (4, 5)))])
    assert np.bincount(network.edges.ravel()).max() == degree
    assert network.lengths[network.route == 0].sum() == pytest.approx(10, abs=0.01)


def test_routes_of_no_length_make_no_network():
    assert len(RouteNetwork.of([Route("dot", ((1, 1), (1, 1)))]).subdivided(1).edges) == 0


@given(
    st.lists(st.tuples(st.integers(0, 20), st.integers(0, 20)), min_size=2, max_size=6, unique=True),
    st.floats(0.3, 3),
)
def test_subdividing_keeps_the_length(points, step):
    network = RouteNetwork.of([ACROSS, Route("any", tuple(points))])
    finer = network.subdivided(step)
    assert finer.lengths.sum() == pytest.approx(network.lengths.sum())
    assert finer.lengths.max() <= step + 1e-9


def test_places_in_a_line_do_not_span_a_plane():
    assert not span_a_plane([(0, 0), (5, 5.2), (10, 10)])
    assert span_a_plane([(0, 0), (5, 8), (10, 10)])
