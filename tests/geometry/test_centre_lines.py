import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity, box

from surveyor.geometry.centre_lines import centre_lines, propose_routes
from surveyor.geometry.faults import route_faults
from surveyor.geometry.walkable import polygons


def lines_of(routes):
    return shapely.MultiLineString([route.points for route in routes])


def cluttered_hall(seed):
    rng = np.random.default_rng(seed)
    corners, sizes = rng.uniform(0, 36, (9, 2)), rng.uniform(0.3, 7, (9, 2))
    booths = [
        affinity.rotate(box(*c, *(c + s)), rng.choice([0, 0, 30]))
        for c, s in zip(corners, sizes, strict=True)
    ]
    return box(0, 0, 40, 40).difference(shapely.union_all(booths))


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_centre_lines_are_connected_inside_and_loop_once_round_each_hole(seed):
    area = polygons(cluttered_hall(seed).buffer(-0.5))[0]
    lines = shapely.union_all(centre_lines(area))
    assert area.covers(lines)
    assert lines.buffer(1e-6).geom_type == "Polygon"
    assert len(shapely.polygonize(shapely.get_parts(lines)).geoms) == len(area.interiors)


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_lanes_stay_inside_and_connected(seed):
    area = polygons(cluttered_hall(seed).buffer(-0.5))[0].buffer(0.45)
    routes = propose_routes(area)
    assert area.covers(lines_of(routes))
    assert route_faults(routes).island_count == 0


def test_a_crossing_of_aisles_is_four_straight_routes_that_meet_in_its_middle():
    routes = propose_routes(box(-15, -2, 15, 2).union(box(-1.5, -15, 1.5, 15)))
    assert [len(route.points) for route in routes] == [2] * 4
    assert sorted(route.width for route in routes) == [3, 3, 4, 4]
    assert all(np.abs(route.points).max(axis=1).min() < 0.05 for route in routes)


def test_a_niche_gets_no_route_and_a_side_aisle_does():
    aisle = box(0, 0, 30, 3)
    assert len(propose_routes(aisle.union(box(10, 0, 12, 4.5)))) == 1
    assert len(propose_routes(aisle.union(box(10, 0, 12, 12)))) == 3


def test_lanes_leave_no_part_of_a_wide_hall_far_from_a_route():
    hall = box(0, 0, 50, 30)
    assert not lines_of(propose_routes(hall, lanes=False)).buffer(3.5).covers(hall)
    assert lines_of(propose_routes(hall)).buffer(3.5).covers(hall)


@pytest.mark.parametrize(
    "area", [box(0, 0, 6, 6), shapely.Point(0, 0).buffer(4), box(5e5, 4e6, 500_020, 4_000_003)]
)
def test_a_plain_room_has_a_route(area):
    lines = lines_of(propose_routes(area))
    assert lines.length > 1
    assert area.covers(lines)


def test_a_gap_too_narrow_to_walk_has_none():
    assert propose_routes(box(0, 0, 50, 0.9)) == propose_routes(shapely.Polygon()) == ()
