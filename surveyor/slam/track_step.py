"""Drawing the track, given the beacons and the radio: forward filtering, then backward sampling."""

from typing import NamedTuple

import numpy as np

from surveyor.model.arrays import Bools, Floats, Ints
from surveyor.slam.fastmath import Singles, add_product, f32, kernel, set_transformed, spreading_db
from surveyor.slam.lattice import SPEEDS, Lattice
from surveyor.slam.levels import Levels
from surveyor.slam.problem import Listing
from surveyor.slam.state import (
    ANTENNA_X,
    ANTENNA_Y,
    BODY,
    EXPONENT,
    FLOOR_LOSS,
    GAIN,
    OFFSETS,
    PIVOT_DB,
    POWER,
    STEEPNESS,
    WIFI,
    State,
)
from surveyor.slam.timeline import Timeline

_N = len(SPEEDS)
_JUMP_EVERY = 5
_JUMP_RADIUS = 7.0
"""m round the loudest beacon, within which a walker may turn up."""


class Guidance(NamedTuple):
    """What steers one draw besides the readings."""

    trust: Floats
    """For each beacon, 0..1: how much its readings count."""
    speed: Singles
    """(bins, speeds) likelihoods."""
    heading: Floats
    """(bins, 2): the expected heading, scaled by its von Mises concentration."""
    device_height: float
    wrong_mark: float
    jump: float
    beam: float


@kernel
def draw_track(
    state: State,
    lattice: Lattice,
    timeline: Timeline,
    levels: Levels,
    listing: Listing,
    guidance: Guidance,
    chance: Floats,
) -> float:
    """Returns the log likelihood of the readings, summed over all tracks. ``chance``: a uniform a bin."""
    bins, poses = len(timeline.walk), len(lattice.place)
    mass, waiting = np.zeros((poses, _N), np.float32), np.zeros(poses, np.bool_)
    front, slot = np.empty(poses, np.int64), np.full(len(lattice.x), -1, np.int64)
    kept_pose, kept_mass = (
        np.empty(poses + 64 * bins, np.int64),
        np.empty((poses + 64 * bins, _N), np.float32),
    )
    kept_from, jump_mass, evidence = np.zeros(bins + 1, np.int64), np.zeros(bins), 0.0
    for t in range(bins):
        size, used = 0, kept_from[t]
        if timeline.follows[t]:
            before = slice(kept_from[t - 1], used)
            size = _advance(lattice, kept_pose[before], kept_mass[before], mass, waiting, front)
        if not timeline.follows[t] or t % _JUMP_EVERY == 0 or timeline.mark_spread[t] > 0:
            places = _entry_places(t, state, lattice, timeline, levels, listing)
            share = guidance.jump if timeline.follows[t] else 1.0
            size, jump_mass[t] = _enter(lattice, places, share, mass, waiting, front, size)
        fit = _log_likelihood(t, front[:size], slot, state, lattice, timeline, levels, listing, guidance)
        if used + size > len(kept_pose):
            kept_pose, kept_mass = (
                np.concatenate((kept_pose, kept_pose)),
                np.concatenate((kept_mass, kept_mass)),
            )
        kept, gained = _keep(
            front[:size],
            fit,
            guidance.speed[t],
            guidance.beam,
            mass,
            waiting,
            kept_pose[used:],
            kept_mass[used:],
        )
        kept_from[t + 1] = used + kept
        evidence += gained
    pose, speed = -1, -1
    for t in range(bins - 1, -1, -1):
        here = slice(kept_from[t], kept_from[t + 1])
        jump = jump_mass[t + 1] if pose >= 0 else 1.0
        pose, speed = _step_back(lattice, kept_pose[here], kept_mass[here], pose, speed, jump, chance[t])
        _settle(t, pose, speed, state, lattice, timeline)
        if not timeline.follows[t]:
            pose = -1
    return evidence


@kernel
def _advance(
    lattice: Lattice, poses: Ints, masses: Singles, mass: Singles, waiting: Bools, front: Ints
) -> int:
    """Move each kept pose on by a second, into ``mass``. Lists the poses reached in ``front``."""
    size, paced = 0, np.empty((1, _N), np.float32)
    pace, chance, targets, kinds, of_pose = (
        lattice.pace,
        lattice.chance,
        lattice.target,
        lattice.kind,
        lattice.of_pose,
    )
    for k in range(len(poses)):
        set_transformed(paced, 0, masses, k, pace)
        for move in range(np.uint64(of_pose[poses[k]]), np.uint64(of_pose[poses[k] + 1])):
            target = np.uint64(targets[move])
            if not waiting[target]:
                waiting[target], front[size] = True, target
                size += 1
            add_product(mass, target, paced, 0, chance, kinds[move])
    return size


@kernel
def _entry_places(
    t: int, state: State, lattice: Lattice, timeline: Timeline, levels: Levels, listing: Listing
) -> Ints:
    """Where a walker may turn up: at a start anywhere, later near the mark or the loudest beacon."""
    if not timeline.follows[t]:
        return np.arange(len(lattice.x))
    loudest, places, count = max(levels.loudest[t], 0), np.empty(len(lattice.x), np.int64), 0
    x, y, floor = state.beacon[loudest, 0], state.beacon[loudest, 1], listing.floor[loudest]
    if timeline.floor[t] >= 0:
        floor = timeline.floor[t]
    for p in range(len(lattice.x)):
        if lattice.floor[p] == floor and (lattice.x[p] - x) ** 2 + (lattice.y[p] - y) ** 2 < _JUMP_RADIUS**2:
            places[count] = p
            count += 1
    return places[:count]


@kernel
def _enter(
    lattice: Lattice, places: Ints, share: float, mass: Singles, waiting: Bools, front: Ints, size: int
) -> tuple[int, float]:
    """Spread ``share`` evenly over the poses of those places. Returns the new size and each state's part."""
    poses = 0
    for p in places:
        poses += lattice.of_place[p + 1] - lattice.of_place[p]
    each = share / (_N * max(poses, 1))
    for p in places:
        for pose in range(lattice.of_place[p], lattice.of_place[p + 1]):
            if not waiting[pose]:
                waiting[pose], front[size] = True, pose
                size += 1
            for speed in range(_N):
                mass[pose, speed] += each
    return size, each


@kernel
def _log_likelihood(
    t: int,
    poses: Ints,
    slot: Ints,
    state: State,
    lattice: Lattice,
    timeline: Timeline,
    levels: Levels,
    listing: Listing,
    guidance: Guidance,
) -> Floats:
    """Of bin t at each pose. The radio is worked out once a place, as a quadratic in the heading."""
    places, count = np.empty(len(poses), np.int64), 0
    for pose in poses:
        if slot[lattice.place[pose]] < 0:
            slot[lattice.place[pose]], places[count] = count, lattice.place[pose]
            count += 1
    where = np.empty((5, count), np.float32)
    for k in range(count):
        p = places[k]
        where[0, k], where[1, k], where[2, k], where[3, k] = (
            lattice.x[p],
            lattice.y[p],
            lattice.blur[p],
            lattice.floor[p],
        )
        where[4, k] = listing.elevation[lattice.floor[p]] + guidance.device_height
    sums = _misfit(t, where, state, timeline, levels, listing, guidance.trust)
    for k in range(count):
        if timeline.mark_spread[t] > 0:
            gap = (where[0, k] - timeline.mark[t, 0]) ** 2 + (where[1, k] - timeline.mark[t, 1]) ** 2
            near = np.exp(-0.5 * gap / (timeline.mark_spread[t] ** 2 + where[2, k] + 0.1))
            sums[0, k] -= 2 * np.log(near + guidance.wrong_mark)
        if timeline.floor[t] >= 0 and timeline.floor[t] != where[3, k]:
            sums[0, k] += 100
    fit, body = np.empty(len(poses)), state.radio[BODY] / 2
    for i in range(len(poses)):
        k, hx, hy = slot[lattice.place[poses[i]]], lattice.heading[poses[i], 0], lattice.heading[poses[i], 1]
        facing = hx * hx * sums[3, k] + 2 * hx * hy * sums[4, k] + hy * hy * sums[5, k]
        squares = sums[0, k] - 2 * body * (hx * sums[1, k] + hy * sums[2, k]) + body * body * facing
        fit[i] = -0.5 * squares + hx * guidance.heading[t, 0] + hy * guidance.heading[t, 1]
    for k in range(count):
        slot[places[k]] = -1
    return fit


@kernel
def _misfit(
    t: int, where: Singles, state: State, timeline: Timeline, levels: Levels, listing: Listing, trust: Floats
) -> Singles:
    """For each place the weighted sums of e², e·ux, e·uy, ux², ux·uy and uy² over the bin's beacons."""
    first, count = levels.of_bin[t], levels.of_bin[t + 1] - levels.of_bin[t]
    # Padded with weightless beacons to whole vector registers.
    heard = np.zeros((10, (count + 7) // 8 * 8), np.float32)
    radio = state.radio
    for i in range(count):
        row = levels.by_bin[first + i]
        j = levels.beacon[row]
        traits = state.traits[j]
        power = (
            radio[POWER] + radio[OFFSETS + timeline.walk[t]] + listing.gain[j] + listing.wifi[j] * radio[WIFI]
        )
        heard[0, i], heard[1, i] = state.beacon[j, 0], state.beacon[j, 1]
        heard[2, i], heard[3, i] = state.beacon[j, 2] + listing.elevation[listing.floor[j]], listing.floor[j]
        heard[4, i] = levels.level[row] - power - traits[GAIN] - traits[STEEPNESS] * PIVOT_DB
        heard[5, i], heard[6, i], heard[7, i] = (
            radio[EXPONENT] + traits[STEEPNESS],
            traits[ANTENNA_X],
            traits[ANTENNA_Y],
        )
        heard[8, i], heard[9, i] = state.weight[row] * trust[j], levels.silence[row]
    sums, floor_loss = np.empty((6, where.shape[1]), np.float32), f32(radio[FLOOR_LOSS])
    for k in range(where.shape[1]):
        x, y, blur, floor, z = where[0, k], where[1, k], where[2, k], where[3, k], where[4, k]
        ee = ex = ey = xx = xy = yy = f32(0)
        for i in range(heard.shape[1]):
            dx, dy, dz = heard[0, i] - x, heard[1, i] - y, heard[2, i] - z
            squared = dx * dx + dy * dy + dz * dz + blur
            inverse = f32(1) / np.sqrt(squared)
            ux, uy = dx * inverse, dy * inverse
            e = heard[4, i] + heard[5, i] * spreading_db(squared) - heard[6, i] * ux - heard[7, i] * uy
            e += floor_loss * abs(heard[3, i] - floor)
            w, silence = heard[8, i], heard[9, i]
            limited = min(max(e, -silence), f32(0)) if silence > 0 else e
            ee += w * limited * limited
            w = w if limited == e else f32(0)
            ex, ey = ex + w * e * ux, ey + w * e * uy
            xx, xy, yy = xx + w * ux * ux, xy + w * ux * uy, yy + w * uy * uy
        sums[0, k], sums[1, k], sums[2, k], sums[3, k], sums[4, k], sums[5, k] = ee, ex, ey, xx, xy, yy
    return sums


@kernel
def _keep(
    poses: Ints,
    fit: Floats,
    speed_fit: Singles,
    beam: float,
    mass: Singles,
    waiting: Bools,
    kept_pose: Ints,
    kept_mass: Singles,
) -> tuple[int, float]:
    """Weigh, prune and normalise; clears ``mass``. Returns the count kept and the log of their sum."""
    best, largest, total, kept = fit.max(), 0.0, 0.0, 0
    weighed = np.empty(len(poses))
    for i in range(len(poses)):
        prior = f32(0)
        for speed in range(_N):
            prior += mass[poses[i], speed] * speed_fit[speed]
        fit[i] = np.exp(max(fit[i] - best, -60.0))
        weighed[i] = prior * fit[i]
        largest, total = max(largest, weighed[i]), total + weighed[i]
    for i in range(len(poses)):
        if weighed[i] >= beam * largest:
            kept_pose[kept], scale = poses[i], fit[i] / total
            for speed in range(_N):
                share = mass[poses[i], speed] * speed_fit[speed] * scale
                # Subnormal numbers are slow.
                kept_mass[kept, speed] = share if share > 1e-20 else 0.0
            kept += 1
        waiting[poses[i]] = False
        for speed in range(_N):
            mass[poses[i], speed] = 0
    return kept, best + np.log(total)


@kernel
def _step_back(
    lattice: Lattice, poses: Ints, masses: Singles, after: int, speed: int, jump: float, chance: float
) -> tuple[int, int]:
    """Draw the state that led to pose ``after`` at ``speed``, or any state if ``after`` is -1."""
    odds, total = np.empty((len(poses), _N)), 0.0
    for k in range(len(poses)):
        moved, here, there = 0.0, lattice.place[poses[k]], lattice.place[max(after, 0)]
        gap = (lattice.x[here] - lattice.x[there]) ** 2 + (lattice.y[here] - lattice.y[there]) ** 2
        if after >= 0 and gap <= lattice.reach**2:
            for move in range(lattice.of_pose[poses[k]], lattice.of_pose[poses[k] + 1]):
                if lattice.target[move] == after:
                    moved += lattice.chance[lattice.kind[move], speed]
        for old in range(_N):
            total += masses[k, old] * (moved * lattice.pace[old, speed] + jump)
            odds[k, old] = total
    drawn = min(np.searchsorted(odds.ravel(), chance * total), odds.size - 1)
    return poses[drawn // _N], drawn % _N


@kernel
def _settle(t: int, pose: int, speed: int, state: State, lattice: Lattice, timeline: Timeline) -> None:
    """Write the pose into the state. A mark that agrees with it places the walker off the lattice."""
    p = lattice.place[pose]
    state.x[t], state.y[t], state.blur[t], state.floor[t] = (
        lattice.x[p],
        lattice.y[p],
        lattice.blur[p],
        lattice.floor[p],
    )
    state.heading[t, 0], state.heading[t, 1] = lattice.heading[pose, 0], lattice.heading[pose, 1]
    state.speed[t] = SPEEDS[speed]
    spread = timeline.mark_spread[t]
    dx, dy = timeline.mark[t, 0] - state.x[t], timeline.mark[t, 1] - state.y[t]
    if spread > 0 and dx * dx + dy * dy < 16 * (spread**2 + lattice.blur[p] + 0.1):
        share = 1.0 if timeline.standing[t] else 0.25 / (0.25 + spread**2)
        state.x[t] += share * dx
        state.y[t] += share * dy
        state.blur[t] = min(state.blur[t], spread**2 + 0.01)
