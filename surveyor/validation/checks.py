"""The table of checks, and the status that their findings give each beacon."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from surveyor.model.findings import Finding, Status
from surveyor.validation.evidence import Evidence

Check = Callable[[Evidence], Iterable[Finding]]


@dataclass(frozen=True)
class Verdict:
    findings: tuple[Finding, ...]
    """Errors first."""
    status: dict[str, Status]
    """Of every listed beacon, by key."""

    @property
    def passed(self) -> bool:
        return all(finding.severity != "error" for finding in self.findings)


def no_anchor(evidence: Evidence) -> Iterator[Finding]:
    if not evidence.venue.anchors:
        yield Finding("no-anchor", "error", "No beacon is an anchor.", "Place three or more on the plan.")


def stale_result(evidence: Evidence) -> Iterator[Finding]:
    if evidence.beacon_map is None:
        yield Finding("not-located", "error", "The beacons have not been located.", "Run Locate.")
    elif not evidence.survey.is_fresh(evidence.beacon_map):
        yield Finding("stale", "error", "The project has changed since Locate ran.", "Run Locate again.")


def never_heard(evidence: Evidence) -> Iterator[Finding]:
    for beacon in evidence.venue.radios:
        if evidence.survey.enabled_walks and beacon.key not in evidence.heard:
            message, remedy = (
                f"{beacon.label} was never heard.",
                "Check its id and battery, and walk past it.",
            )
            yield Finding(
                "never-heard", "error", message, remedy, (beacon.key,), beacon.floor, beacon.position
            )


def over_tolerance(evidence: Evidence) -> Iterator[Finding]:
    for estimate in evidence.beacon_map.estimates if evidence.beacon_map else ():
        beacon = evidence.venue.beacon(estimate.key)
        if beacon and estimate.radius95 > evidence.venue.requirements.tolerance:
            message = f"{beacon.label} is known only to within {estimate.radius95:.1f} m."
            remedy = "Pass within 2 m of it once more."
            yield Finding(
                "uncertain", "error", message, remedy, (beacon.key,), beacon.floor, estimate.position
            )


CHECKS: tuple[Check, ...] = (no_anchor, stale_result, never_heard, over_tolerance)


def validate(evidence: Evidence) -> Verdict:
    order = ("error", "warning", "note")
    findings = sorted((f for check in CHECKS for f in check(evidence)), key=lambda f: order.index(f.severity))
    faulty = {key for finding in findings if finding.severity == "error" for key in finding.beacons}
    located = evidence.beacon_map.by_key if evidence.beacon_map else {}
    status: dict[str, Status] = {}
    for beacon in evidence.venue.beacons:
        placed = beacon.key in located if beacon.is_radio else beacon.position is not None
        status[beacon.key] = "missing" if not placed else "check" if beacon.key in faulty else "ok"
    return Verdict(tuple(findings), status)
