"""Drawing the beacons, given the track and the radio, by Metropolis-Hastings.

Each beacon's own traits are integrated out, so that it can move far in one step. Far jumps, swaps
and mirror images are proposed as well as small steps, so that every place that fits is visited.
"""

from typing import NamedTuple

import numpy as np

from surveyor.slam.beacon_fit import IMPOSSIBLE, View, fit_at, fit_inside, view_of
from surveyor.slam.fastmath import kernel
from surveyor.slam.levels import Levels
from surveyor.slam.problem import Listing
from surveyor.slam.state import State
from surveyor.slam.timeline import Timeline

_HEIGHTS = (0.0, 8.0)


class Rules(NamedTuple):
    moves: int
    device_height: float
    wrong_anchor: float
    """Prior odds; 0 holds every anchor where it is listed."""
    wrong_twin: float


@kernel
def draw_beacons(
    state: State, timeline: Timeline, levels: Levels, listing: Listing, rules: Rules, seed: int
) -> None:
    np.random.seed(seed)  # noqa: NPY002 - numba's own stream, one a thread
    for j in range(len(listing.floor)):
        twin = listing.twin[j]
        if 0 <= twin < j:
            continue
        view = view_of(j, state, timeline, levels, listing, rules.device_height)
        if twin < 0:
            _move_alone(view, j, state, listing, rules)
            continue
        other = view_of(twin, state, timeline, levels, listing, rules.device_height)
        if state.untied[j]:
            _move_alone(view, j, state, listing, rules)
            _move_alone(other, twin, state, listing, rules)
        else:
            _move_pair(view, other, j, twin, state, listing, rules.moves)
        if rules.wrong_twin > 0 and not _held(twin, state, listing):
            _reconsider_tie(other, twin, j, state, listing, rules)
        if rules.wrong_twin > 0 and not _held(j, state, listing):
            _reconsider_tie(view, j, twin, state, listing, rules)


@kernel
def _held(j: int, state: State, listing: Listing) -> bool:
    return listing.known[j] and not state.loose[j]


@kernel
def _uniform(low: float, high: float) -> float:
    return low + (high - low) * np.random.random()  # noqa: NPY002


@kernel
def _accepts(log_ratio: float) -> bool:
    return log_ratio > 0 or (log_ratio > -20 and _uniform(0.0, 1.0) < np.exp(log_ratio))


@kernel
def _stride() -> float:
    """Of any size from a hand's breadth to a few paces."""
    return 0.3 * 12 ** _uniform(0.0, 1.0)


@kernel
def _jump(view: View) -> tuple[float, float]:
    reach = view.reach
    return view.centre_x + _uniform(-reach, reach), view.centre_y + _uniform(-reach, reach)


@kernel
def _jump_share(view: View) -> float:
    """The log of the area that jumps cover, over the area of the floor."""
    return np.log(4 * view.reach**2 / ((view.bounds[2] - view.bounds[0]) * (view.bounds[3] - view.bounds[1])))


@kernel
def _mirrored(view: View, x: float, y: float) -> tuple[float, float]:
    """On the other side of the aisle."""
    nx, ny = -np.sin(view.axis), np.cos(view.axis)
    aside = 2 * ((x - view.centre_x) * nx + (y - view.centre_y) * ny)
    return x - aside * nx, y - aside * ny


@kernel
def _raised(view: View, z: float) -> float:
    new = z + view.height_spread * _uniform(-1.0, 1.0)
    return new if _HEIGHTS[0] <= new <= _HEIGHTS[1] else z


@kernel
def _span(spacing: float, z: float, other_z: float) -> float:
    """The tape's length on the plan."""
    return np.sqrt(max(spacing**2 - (z - other_z) ** 2, (0.1 * spacing) ** 2))


@kernel
def _move_alone(view: View, j: int, state: State, listing: Listing, rules: Rules) -> None:
    x, y, z = state.beacon[j, 0], state.beacon[j, 1], state.beacon[j, 2]
    doubted = listing.known[j] and not listing.pinned[j] and rules.wrong_anchor > 0
    release = np.log(max(rules.wrong_anchor, 1e-30)) + _jump_share(view)
    fit = fit_at(view, x, y, z) if _held(j, state, listing) else fit_inside(view, x, y, z)
    for move in range(rules.moves):
        held = _held(j, state, listing)
        nx, ny, nz, loose, odds = x, y, z, state.loose[j], 0.0
        if move % 8 == 0:
            nz = _raised(view, z)
        elif doubted and move % 2 == 1:
            nx, ny = _jump(view) if held else (listing.place[j, 0], listing.place[j, 1])
            loose, odds = held, release if held else -release
        elif held:
            continue
        elif move % 8 == 2:
            nx, ny = _mirrored(view, x, y)
        elif move % 4 == 1:
            nx, ny = _jump(view)
        else:
            stride = _stride()
            nx, ny = x + _uniform(-stride, stride), y + _uniform(-stride, stride)
        new = fit_at(view, nx, ny, nz) if listing.known[j] and not loose else fit_inside(view, nx, ny, nz)
        if _accepts(new - fit + odds):
            x, y, z, fit, state.loose[j] = nx, ny, nz, new, loose
    state.beacon[j, 0], state.beacon[j, 1], state.beacon[j, 2] = x, y, z


@kernel
def _move_pair(one: View, other: View, a: int, b: int, state: State, listing: Listing, moves: int) -> None:
    """The pair is a rigid bar: the place of one end, and the direction to the other."""
    if _held(b, state, listing):
        one, other, a, b = other, one, b, a
    held, spacing = _held(a, state, listing), listing.spacing[a]
    x, y, z, far_z = state.beacon[a, 0], state.beacon[a, 1], state.beacon[a, 2], state.beacon[b, 2]
    far_x, far_y, fit = state.beacon[b, 0], state.beacon[b, 1], 2 * IMPOSSIBLE
    for move in range(-1, 2 * moves):
        nx, ny, nz, new_far_z, angle = x, y, z, far_z, np.arctan2(far_y - y, far_x - x)
        span = _span(spacing, z, far_z)
        if move < 0:
            pass
        elif move % 12 == 0:
            nz, new_far_z = _raised(one, z), _raised(other, far_z)
        elif held:
            angle += _uniform(-1.0, 1.0) * _stride()
        elif move % 12 == 1:
            nx, ny, angle = far_x, far_y, angle + np.pi
        elif move % 12 == 2:
            nx, ny = _mirrored(one, x, y)
            angle = 2 * one.axis - angle
        elif move % 12 in (3, 9):
            nx, ny = _jump(one)
            angle = _uniform(-np.pi, np.pi)
        else:
            # Turn about any point of the bar, or slide it.
            stride, pivot = _stride(), span * _uniform(0.0, 1.0)
            turn = _uniform(-stride, stride) * (move % 2)
            nx = (
                x
                + pivot * (np.cos(angle) - np.cos(angle + turn))
                + _uniform(-stride, stride) * (1 - move % 2)
            )
            ny = (
                y
                + pivot * (np.sin(angle) - np.sin(angle + turn))
                + _uniform(-stride, stride) * (1 - move % 2)
            )
            angle += turn
        span = _span(spacing, nz, new_far_z)
        fx, fy = nx + span * np.cos(angle), ny + span * np.sin(angle)
        new = fit_at(one, nx, ny, nz) if held else fit_inside(one, nx, ny, nz)
        new += fit_inside(other, fx, fy, new_far_z)
        if move < 0 or _accepts(new - fit):
            x, y, z, far_x, far_y, far_z, fit = nx, ny, nz, fx, fy, new_far_z, new
    state.beacon[a, 0], state.beacon[a, 1], state.beacon[a, 2] = x, y, z
    state.beacon[b, 0], state.beacon[b, 1], state.beacon[b, 2] = far_x, far_y, far_z


@kernel
def _reconsider_tie(view: View, j: int, twin: int, state: State, listing: Listing, rules: Rules) -> None:
    """Propose to set this beacon free of its twin, or to tie it again."""
    x, y, z = state.beacon[j, 0], state.beacon[j, 1], state.beacon[j, 2]
    fit, untied = fit_inside(view, x, y, z), state.untied[j]
    release = np.log(rules.wrong_twin) + _jump_share(view)
    span = _span(listing.spacing[j], z, state.beacon[twin, 2])
    for _ in range(rules.moves // 4):
        angle = _uniform(-np.pi, np.pi)
        on_ring = state.beacon[twin, 0] + span * np.cos(angle), state.beacon[twin, 1] + span * np.sin(angle)
        nx, ny = on_ring if untied else _jump(view)
        new = fit_inside(view, nx, ny, z)
        if new > IMPOSSIBLE and _accepts(new - fit + (-release if untied else release)):
            x, y, fit, untied = nx, ny, new, not untied
    state.beacon[j, 0], state.beacon[j, 1] = x, y
    state.untied[j] = state.untied[twin] = untied
