"""Checks that the walks describe the same venue."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median

import numpy as np

from surveyor.model.findings import Finding
from surveyor.validation.comparison import compare, gather, log_odds
from surveyor.validation.evidence import Evidence
from surveyor.validation.settings import CHANGES, THRESHOLDS


def walks_disagree(evidence: Evidence) -> Iterator[Finding]:
    beacon_map, soundings = evidence.fresh_map, evidence.soundings
    if not beacon_map or len({part.walk.id for part in soundings}) < 2:
        return
    gathered = gather(soundings, beacon_map)
    reported: set[int] = set()
    for cells in gathered:
        walk = cells.walk
        others = [theirs for theirs in gathered if theirs.walk is not walk and theirs.floor == cells.floor]
        if not others or len(cells.place) < CHANGES.least_cells:
            continue
        usual = max(median(theirs.spread_db for theirs in others), CHANGES.least_spread_db)
        if cells.spread_db > THRESHOLDS.misfit_ratio * usual:
            x, y = cells.place[np.abs(cells.residual).sum(axis=1).argmax()].tolist()
            yield Finding(
                "walk-misfit",
                "warning",
                f"Walk “{walk.name}” fits the map far worse than the others "
                f"({cells.spread_db:.1f} dB against {usual:.1f} dB).",
                "Check its marks and its floor, or switch it off, and run Locate again.",
                floor=cells.floor,
                place=(x, y),
                walk=walk.id,
            )
            continue
        comparison = compare(cells, others, beacon_map)
        elsewhere = np.any([theirs.heard.any(axis=0) for theirs in others], axis=0)
        moved = log_odds(comparison.log_likelihood) > CHANGES.disagree_log_odds
        for k in np.flatnonzero(elsewhere & (moved | comparison.silent)).tolist():
            beacon = evidence.venue.beacon(beacon_map.estimates[k].key)
            if beacon is None or k in reported:
                continue
            reported.add(k)
            if moved[k]:
                message = f"Walk “{walk.name}” puts {beacon.label} somewhere else than the map does."
                remedy = "If it was moved, switch off the walks from before. Otherwise walk past it again."
                finding = evidence.finding(beacon, "walks-disagree", "error", message, remedy)
            else:
                message = f"Walk “{walk.name}” passed {beacon.label} without hearing it; another heard it."
                remedy = "Check that it is still there and that its battery is seated."
                finding = evidence.finding(beacon, "intermittent", "warning", message, remedy)
            yield replace(finding, walk=walk.id)
