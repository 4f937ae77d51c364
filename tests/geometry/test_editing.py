"""Snapping, the editor's gestures, and the faults that it flags."""

import math

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from surveyor.geometry import editing
from surveyor.geometry.editing import Item
from surveyor.geometry.faults import route_faults, without_islands
from surveyor.geometry.snapping import Snapper
from surveyor.geometry.walkable import walkable
from surveyor.model.floor import Floor, Route, Shape

MAIN = Route("Main", ((0, 0), (10, 0), (20, 0)))
SQUARE = ((0, 5), (4, 5), (4, 9), (0, 9))
FIRST = Item("routes", 0)


@pytest.mark.parametrize(
    ("cursor", "trail", "place", "to"),
    [
        ((9.8, 0.1), [], (10, 0), "vertex"),
        ((4, 0.2), [], (4, 0), "line"),
        ((4.2, 0.2), [(4, 6)], (4, 0), "line"),
        ((9, 6.2), [(4, 6)], (9, 6), "right angle"),
        ((2.1, 8.1), [(1, 3), (4, 6)], (2, 8), "right angle"),
        ((1.2, 8.1), [(1, 3), (7, 3), (7, 8)], (1, 8), "right angle"),
        ((9, 8), [(4, 6)], (9, 8), "nothing"),
    ],
)
def test_snapping(cursor, trail, place, to):
    assert Snapper([MAIN.points]).snap(cursor, 0.3, trail) == (pytest.approx(place), to)


def test_a_dragged_vertex_does_not_snap_to_itself():
    assert Snapper([MAIN.points], without=(10, 0)).snap((10.1, 0.1), 0.3).to == "nothing"


def test_a_route_that_ends_on_another_stays_joined_when_dragged():
    floor = editing.with_route(Floor(routes=(MAIN,)), [(5, 8), (5, 0)])
    floor = editing.moved_vertex(floor, FIRST, (5, 0), (6, 1))
    assert [route.points for route in floor.routes] == [((0, 0), (6, 1), (10, 0), (20, 0)), ((5, 8), (6, 1))]


@given(st.floats(0.1, 19.9))
def test_splitting_keeps_the_line_and_gives_each_half_a_name(x):
    head, tail = editing.split_route(Floor(routes=(MAIN,)), FIRST, (x, 0)).routes
    assert (head.name, tail.name) == ("Main", "Main 2")
    assert math.dist(head.points[-1], (x, 0)) < 0.01
    assert shapely.MultiLineString([head.points, tail.points]).length == pytest.approx(20)


def test_what_has_too_few_vertices_left_is_deleted():
    floor, zone = Floor(routes=(MAIN,), zones=(Shape(SQUARE),)), Item("zones", 0)
    floor = editing.without_vertex(editing.without_vertex(floor, zone, (0, 5)), FIRST, (0, 0))
    assert (floor.zones[0].outline, floor.routes[0].points) == (SQUARE[1:], MAIN.points[1:])
    floor = editing.moved_vertex(editing.without_vertex(floor, zone, (4, 5)), FIRST, (10, 0), (20, 0))
    assert floor == Floor()


def test_a_click_finds_a_route_before_the_shape_under_it():
    floor = Floor(routes=(MAIN,), areas=(Shape(((-5, -5), (30, -5), (30, 30))),))
    found = [editing.item_at(floor, place, 0.3) for place in [(12, 0.2), (12, 3), (0, 20)]]
    assert found == [FIRST, Item("areas", 0), None]


def test_crossings_join_and_what_does_not_is_flagged():
    crossing, short = Route("X", ((5, -5), (5, 5))), Route("Short", ((15, 0.4), (15, 5)))
    faults = route_faults([MAIN, crossing, short])
    assert faults.near_misses == ((15, 0.4),)
    assert len(faults.dead_ends) == 5
    assert faults.island_places == (pytest.approx((15, 2.7)),)
    assert without_islands([MAIN, crossing, short]) == (MAIN, crossing)


def test_a_ring_has_no_faults():
    faults = route_faults([ring := Route("", (*SQUARE, SQUARE[0]))])
    assert (faults.dead_ends, faults.near_misses, faults.island_count) == ((), (), 0)
    assert without_islands([ring]) == (ring,)


def test_the_walkable_area_is_areas_and_aisles_less_obstacles():
    bow_tie = Shape(((2, -1), (4, 1), (4, -1), (2, 1)))
    ground = walkable(Floor(routes=(MAIN,), areas=(Shape(SQUARE),), obstacles=(bow_tie,)))
    assert ground.area == pytest.approx(40 + math.pi + 16 - 2, abs=0.1)
    assert walkable(Floor()).is_empty
