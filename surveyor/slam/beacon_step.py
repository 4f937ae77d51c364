"""Drawing the beacons, given the track and the radio, by Metropolis-Hastings.

Each beacon's own traits are integrated out, so that it can move far in one step. Far jumps, swaps
and mirror images are proposed as well as small steps, so that every place that fits is visited.
"""

from typing import NamedTuple

import numpy as np

from surveyor.model.arrays import Floats
from surveyor.slam.fastmath import Singles, f32, kernel, spreading_db
from surveyor.slam.levels import Levels
from surveyor.slam.problem import Listing
from surveyor.slam.state import BODY, EXPONENT, FLOOR_LOSS, GAIN, OFFSETS, PIVOT_DB, POWER, WIFI, State
from surveyor.slam.timeline import Timeline

_IMPOSSIBLE = -1e30
_HEIGHTS = (0.0, 8.0)


class Rules(NamedTuple):
    moves: int
    device_height: float
    wrong_anchor: float
    """Prior odds; 0 holds every anchor where it is listed."""
    wrong_twin: float


class _View(NamedTuple):
    """One beacon's rows of the levels, laid out for scoring many places."""

    rows: Singles
    exponent: float
    gain: float
    spread: Floats
    bounds: Floats
    height: float
    height_spread: float
    centre_x: float
    """Of where it is loud."""
    centre_y: float
    axis: float
    """The direction of the track there."""
    reach: float
    """Half the side of the square about the centre, within which jumps land."""
    scratch: Floats


@kernel
def draw_beacons(
    state: State, timeline: Timeline, levels: Levels, listing: Listing, rules: Rules, seed: int
) -> None:
    np.random.seed(seed)  # noqa: NPY002 - numba's own stream, one a thread
    for j in range(len(listing.floor)):
        twin = listing.twin[j]
        if 0 <= twin < j:
            continue
        view = _view(j, state, timeline, levels, listing, rules.device_height)
        if twin < 0:
            _move_alone(view, j, state, listing, rules)
            continue
        other = _view(twin, state, timeline, levels, listing, rules.device_height)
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
def _view(
    j: int, state: State, timeline: Timeline, levels: Levels, listing: Listing, device_height: float
) -> _View:
    first, count = levels.of_beacon[j], levels.of_beacon[j + 1] - levels.of_beacon[j]
    rows, radio = np.zeros((9, (count + 7) // 8 * 8), np.float32), state.radio
    rows[3] = 1
    power, loudest = radio[POWER] + listing.gain[j] + listing.wifi[j] * radio[WIFI], -60.0
    total = sx = sy = turn_x = turn_y = 1e-30
    for i in range(count):
        row = first + i
        t = levels.bin[row]
        rows[0, i], rows[1, i], rows[3, i] = state.x[t], state.y[t], state.blur[t]
        rows[2, i] = listing.elevation[state.floor[t]] - listing.elevation[listing.floor[j]] + device_height
        level = levels.level[row] - power - radio[OFFSETS + timeline.walk[t]]
        rows[4, i] = level + radio[FLOOR_LOSS] * abs(state.floor[t] - listing.floor[j])
        hx, hy = state.heading[t, 0], state.heading[t, 1]
        rows[5, i], rows[6, i] = radio[BODY] / 2 * hx, radio[BODY] / 2 * hy
        rows[7, i], rows[8, i] = state.weight[row], levels.silence[row]
        if levels.silence[row] == 0 and levels.information[row] > 0.01 and level > loudest - 12:
            loudest, pull = max(loudest, level), np.exp(0.5 * level) * state.weight[row]
            total, sx, sy = total + pull, sx + pull * state.x[t], sy + pull * state.y[t]
            turn_x, turn_y = turn_x + pull * (hx * hx - hy * hy), turn_y + pull * 2 * hx * hy
    nearest = 10 ** (-loudest / (10 * max(radio[EXPONENT], 1.0)))
    return _View(
        rows,
        radio[EXPONENT],
        state.traits[j, GAIN],
        state.trait_spread[j],
        listing.bounds[j],
        listing.height[j],
        listing.height_spread[j],
        sx / total,
        sy / total,
        np.arctan2(turn_y, turn_x) / 2,
        min(5 + 3 * nearest, 40.0),
        np.empty((5, 5)),
    )


@kernel
def _fit(view: _View, x: float, y: float, z: float) -> float:
    """The log likelihood of the beacon's being there, with the prior on its height."""
    rows, exponent, gain, bx, by, bz = view.rows, f32(view.exponent), f32(view.gain), f32(x), f32(y), f32(z)
    s1 = sx = sy = sl = sxx = sxy = sxl = syy = syl = sll = se = sxe = sye = sle = see = f32(0)
    for i in range(rows.shape[1]):
        dx, dy, dz = bx - rows[0, i], by - rows[1, i], bz - rows[2, i]
        squared = dx * dx + dy * dy + dz * dz + rows[3, i]
        inverse, spreading = f32(1) / np.sqrt(squared), spreading_db(squared)
        ux, uy, lever = dx * inverse, dy * inverse, f32(PIVOT_DB) - spreading
        e = rows[4, i] + exponent * spreading - rows[5, i] * ux - rows[6, i] * uy
        w, silence = rows[7, i], rows[8, i]
        see += w * silence * silence if e - gain < -silence else f32(0)
        w = w if (silence == 0) | ((e < gain) & (e - gain >= -silence)) else f32(0)
        wx, wy, wl, we = w * ux, w * uy, w * lever, w * e
        s1, sx, sy, sl, se = s1 + w, sx + wx, sy + wy, sl + wl, se + we
        sxx, sxy, sxl, sxe = sxx + wx * ux, sxy + wx * uy, sxl + wx * lever, sxe + wx * e
        syy, syl, sye = syy + wy * uy, syl + wy * lever, sye + wy * e
        sll, sle, see = sll + wl * lever, sle + wl * e, see + we * e
    m = view.scratch
    m[0, 0], m[0, 1], m[0, 2], m[0, 3], m[0, 4] = s1, sx, sy, sl, se
    m[1, 1], m[1, 2], m[1, 3], m[1, 4] = sxx, sxy, sxl, sxe
    m[2, 2], m[2, 3], m[2, 4], m[3, 3], m[3, 4], m[4, 4] = syy, syl, sye, sll, sle, see
    # Eliminating the four traits leaves the marginal sum of squares in the corner.
    determinant = 1.0
    for a in range(4):
        pivot = m[a, a] + view.spread[a] ** -2
        determinant *= pivot
        for b in range(a + 1, 5):
            factor = m[a, b] / pivot
            for c in range(b, 5):
                m[b, c] -= factor * m[a, c]
    unusual = ((z - view.height) / view.height_spread) ** 2 if view.height_spread > 0 else 0.0
    return -0.5 * (m[4, 4] + np.log(determinant) + unusual)


@kernel
def _fit_inside(view: _View, x: float, y: float, z: float) -> float:
    inside = view.bounds[0] <= x <= view.bounds[2] and view.bounds[1] <= y <= view.bounds[3]
    return _fit(view, x, y, z) if inside else _IMPOSSIBLE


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
def _jump(view: _View) -> tuple[float, float]:
    reach = view.reach
    return view.centre_x + _uniform(-reach, reach), view.centre_y + _uniform(-reach, reach)


@kernel
def _jump_share(view: _View) -> float:
    """The log of the area that jumps cover, over the area of the floor."""
    return np.log(4 * view.reach**2 / ((view.bounds[2] - view.bounds[0]) * (view.bounds[3] - view.bounds[1])))


@kernel
def _mirrored(view: _View, x: float, y: float) -> tuple[float, float]:
    """On the other side of the aisle."""
    nx, ny = -np.sin(view.axis), np.cos(view.axis)
    aside = 2 * ((x - view.centre_x) * nx + (y - view.centre_y) * ny)
    return x - aside * nx, y - aside * ny


@kernel
def _raised(view: _View, z: float) -> float:
    new = z + view.height_spread * _uniform(-1.0, 1.0)
    return new if _HEIGHTS[0] <= new <= _HEIGHTS[1] else z


@kernel
def _span(spacing: float, z: float, other_z: float) -> float:
    """The tape's length on the plan."""
    return np.sqrt(max(spacing**2 - (z - other_z) ** 2, (0.1 * spacing) ** 2))


@kernel
def _move_alone(view: _View, j: int, state: State, listing: Listing, rules: Rules) -> None:
    x, y, z = state.beacon[j, 0], state.beacon[j, 1], state.beacon[j, 2]
    doubted = listing.known[j] and not listing.pinned[j] and rules.wrong_anchor > 0
    release = np.log(max(rules.wrong_anchor, 1e-30)) + _jump_share(view)
    fit = _fit(view, x, y, z) if _held(j, state, listing) else _fit_inside(view, x, y, z)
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
        new = _fit(view, nx, ny, nz) if listing.known[j] and not loose else _fit_inside(view, nx, ny, nz)
        if _accepts(new - fit + odds):
            x, y, z, fit, state.loose[j] = nx, ny, nz, new, loose
    state.beacon[j, 0], state.beacon[j, 1], state.beacon[j, 2] = x, y, z


@kernel
def _move_pair(one: _View, other: _View, a: int, b: int, state: State, listing: Listing, moves: int) -> None:
    """The pair is a rigid bar: the place of one end, and the direction to the other."""
    if _held(b, state, listing):
        one, other, a, b = other, one, b, a
    held, spacing = _held(a, state, listing), listing.spacing[a]
    x, y, z, far_z = state.beacon[a, 0], state.beacon[a, 1], state.beacon[a, 2], state.beacon[b, 2]
    far_x, far_y, fit = state.beacon[b, 0], state.beacon[b, 1], 2 * _IMPOSSIBLE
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
        new = _fit(one, nx, ny, nz) if held else _fit_inside(one, nx, ny, nz)
        new += _fit_inside(other, fx, fy, new_far_z)
        if move < 0 or _accepts(new - fit):
            x, y, z, far_x, far_y, far_z, fit = nx, ny, nz, fx, fy, new_far_z, new
    state.beacon[a, 0], state.beacon[a, 1], state.beacon[a, 2] = x, y, z
    state.beacon[b, 0], state.beacon[b, 1], state.beacon[b, 2] = far_x, far_y, far_z


@kernel
def _reconsider_tie(view: _View, j: int, twin: int, state: State, listing: Listing, rules: Rules) -> None:
    """Propose to set this beacon free of its twin, or to tie it again."""
    x, y, z = state.beacon[j, 0], state.beacon[j, 1], state.beacon[j, 2]
    fit, untied = _fit_inside(view, x, y, z), state.untied[j]
    release = np.log(rules.wrong_twin) + _jump_share(view)
    span = _span(listing.spacing[j], z, state.beacon[twin, 2])
    for _ in range(rules.moves // 4):
        angle = _uniform(-np.pi, np.pi)
        on_ring = state.beacon[twin, 0] + span * np.cos(angle), state.beacon[twin, 1] + span * np.sin(angle)
        nx, ny = on_ring if untied else _jump(view)
        new = _fit_inside(view, nx, ny, z)
        if new > _IMPOSSIBLE and _accepts(new - fit + (-release if untied else release)):
            x, y, fit, untied = nx, ny, new, not untied
    state.beacon[j, 0], state.beacon[j, 1] = x, y
    state.untied[j] = state.untied[twin] = untied
