"""The result of Locate: a verdict in one line, then each beacon, the findings and what to do next."""

import math
import statistics
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QScrollArea, QTabWidget

from surveyor.gui.beacon_table import BeaconTable, Column
from surveyor.gui.findings import FindingList
from surveyor.gui.step import Panel
from surveyor.gui.widgets import Action, boxed, button, column, counted, empty_state, label, restyle, row
from surveyor.model.beacon import Beacon
from surveyor.model.findings import Status

if TYPE_CHECKING:
    from surveyor.gui.steps.locate.step import LocateStep

_STATUS_ICONS = {
    "missing": ("close-octagon", "error"),
    "check": ("alert", "warning"),
    "ok": ("check-circle", "ok"),
    "": ("circle-small", "muted"),
}
"""In the order of the list: what needs attention comes first."""
_FINDINGS_TAB, _ADVICE_TAB = 1, 2


class LocatePanel(Panel):
    def __init__(self, step: "LocateStep") -> None:
        super().__init__(step.workspace, step.title)
        self._step = step
        self._lacking = {
            "Beacons": empty_state(
                "access-point", "No beacons yet", "List the beacons, then walk past them."
            ),
            "Walk": empty_state("walk", "No walk yet", "Record or import a walk past the beacons first."),
            "": empty_state(
                step.icon,
                "Ready to locate",
                "Surveyor works out where each beacon is, and how sure that is, from the walks alone.",
            ),
        }
        self._verdict, self._detail = label(role="heading"), label(role="muted")
        self.table = BeaconTable(
            self.workspace,
            [
                Column("Beacon", lambda beacon: beacon.label),
                Column("Within", self._radius, "± 88.8 m  ", is_number=True, tip="True 95 times in 100."),
                Column("Status", self._status, "missing ––––", icon=lambda b: _STATUS_ICONS[self._status(b)]),
            ],
        )
        self._about = label(role="muted")
        self._pin = button("Pin", step.pin_selected, "pin-outline", tip="You know its place: click it")
        self._unpin = button("Unpin", step.unpin_selected, "pin-off-outline", tip="Let Locate find it again")
        self.findings = FindingList(self.workspace)
        self._advice = label()
        advice = QScrollArea(widgetResizable=True)
        advice.setWidget(boxed(column(self._advice, None, margin=2), "panel-body"))
        about = row(self._about, self._pin, self._unpin)
        about.setStretch(0, 1)
        self._selection = boxed(about)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(boxed(column(self.table, self._selection)), "Beacons")
        self.tabs.addTab(self.findings, "Findings")
        self.tabs.addTab(advice, "What to do")
        self._result = boxed(
            column(boxed(column(self._verdict, self._detail, spacing=2, margin=10), "card"), self.tabs)
        )
        for part in (*self._lacking.values(), self._result):
            self.body.addWidget(part)
        self._again = button("Locate again", step.locate, "refresh")
        self._main = button("", lambda: self._next()[1](), main=True)
        buttons = row(self._again, self._main)
        buttons.setStretch(1, 1)
        self.footer.addLayout(buttons)
        self.workspace.worker.busy_changed.connect(self._label_main_button)
        self.document.selection_changed.connect(self._follow_selection)

    def refresh(self) -> None:
        document, needed = self.document, self._needed()
        for name, state in self._lacking.items():
            state.setVisible(document.beacon_map is None and name == needed)
        self._result.setVisible(document.beacon_map is not None)
        self._again.setVisible(document.is_located)
        self._label_main_button()
        walks = document.survey.enabled_walks
        seconds = sum(walk.seconds for walk in walks)
        length = f"{seconds:.0f} s" if seconds < 180 else f"{seconds / 60:.0f} min"
        self.headline.setText(f"{counted(len(walks), 'walk')}, {length}" if walks else "")
        if document.beacon_map is not None:
            self._sum_up()
            ranks = list(_STATUS_ICONS)
            radios = sorted(
                document.venue.radios, key=lambda b: (ranks.index(self._status(b)), b.role == "anchor")
            )
            self.table.show_beacons(radios)
            self._list_findings()
            self._follow_selection()

    def _label_main_button(self) -> None:
        """While solving, the panel keeps the focus for it, so that a second Enter cannot land on Cancel."""
        solving = self._step.is_solving
        if solving and (self._main.hasFocus() or self._again.hasFocus()):
            self.setFocus()
        for each in (self._main, self._again):
            each.setEnabled(not solving)
        self._main.setText("Locating…" if solving else self._next()[0])
        if self.hasFocus() and not solving:
            self._main.setFocus()

    def _needed(self) -> str:
        """The step that must come first, if any."""
        return (
            "Beacons"
            if not self.document.venue.radios
            else ""
            if self.document.survey.enabled_walks
            else "Walk"
        )

    def _sum_up(self) -> None:
        document, (ok, listed) = self.document, self._step.tally()
        assert document.beacon_map is not None
        tolerance = document.venue.requirements.tolerance
        radii = [each.radius95 for each in document.beacon_map.estimates if each.radius95 > 0]
        typical = f"A typical beacon is known to within {statistics.median(radii):.1f} m. " if radii else ""
        detail = f"{typical}The tolerance is {tolerance:g} m."
        findings = document.verdict.findings if document.verdict else ()
        if not document.is_located:
            role, verdict, detail = "warning", "Out of date", "The project has changed. Locate again."
        elif document.verdict is None:
            role, verdict = "muted", "Checking the result…"
        elif ok == listed:
            role, verdict = "ok", f"All {counted(listed, 'beacon')} are ok"
        else:
            role, verdict = "warning", f"{listed - ok} of {counted(listed, 'beacon')} to check"
            # A fault that undermines the whole map matters more than any radius.
            detail = next(
                (f"{f.message} {f.remedy}" for f in findings if f.whole_map and f.blocks_export), detail
            )
        restyle(self._verdict, role, "tone")
        self._verdict.setText(verdict)
        self._detail.setText(detail)

    def _list_findings(self) -> None:
        verdict, advice = self.document.verdict, self._step.advice
        self.findings.show_findings(verdict.findings if verdict else ())
        self.tabs.setTabText(_FINDINGS_TAB, f"Findings ({self.findings.count()})")
        self.tabs.setTabVisible(_FINDINGS_TAB, self.findings.count() > 0)
        self.tabs.setTabVisible(_ADVICE_TAB, bool(advice))
        if advice:
            from surveyor.workflow.advice import describe

            self._advice.setText(
                "\n\n".join(line for each in advice for line in describe(each, self.document.venue))
            )

    def _status(self, beacon: Beacon) -> Status | str:
        verdict = self.document.verdict
        return verdict.status.get(beacon.key, "") if verdict and self.document.is_located else ""

    def _radius(self, beacon: Beacon) -> str:
        if beacon.known_place:
            return "anchor" if beacon.position else "pinned"
        estimate = self.document.beacon_map and self.document.beacon_map.by_key.get(beacon.key)
        # Rounded up, so that a beacon over the tolerance never seems to be within it.
        return f"± {math.ceil(10 * estimate.radius95) / 10:.1f} m" if estimate else ""

    def _follow_selection(self) -> None:
        document, selected = self.document, self.document.selected
        pinned = any(beacon.pinned for beacon in selected)
        self._unpin.setVisible(pinned)
        self._pin.setVisible(not pinned and any(beacon.role != "anchor" for beacon in selected))
        self._selection.setVisible(bool(selected))
        if len(selected) != 1:
            self._about.setText(f"{len(selected)} selected")
            return
        beacon, lines = selected[0], []
        if place := document.place_of(beacon):
            lines.append(f"{beacon.label} is at x {place[0]:.2f}, y {place[1]:.2f} m.")
        if document.verdict:
            lines += [
                f"{finding.message} {finding.remedy}" for finding in document.verdict.about(beacon.key)[:1]
            ]
        self._about.setText("\n".join(lines))

    def _next(self) -> tuple[str, Action]:
        """The main button's text, and what it does."""
        if needed := self._needed():
            return f"Go to {needed}", partial(self.workspace.show_step, needed)
        if not self.document.is_located:
            return "Locate", self._step.locate
        if any(advice.path for advice in self._step.advice):
            return "Walk again", self._step.walk_again
        return "Next: Export", partial(self.workspace.show_step, "Export")
