"""The open project: its survey and results, and what the technician is looking at."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from surveyor.model.beacon import Beacon
from surveyor.model.beacon_map import BeaconMap
from surveyor.model.errors import SurveyorError
from surveyor.model.floor import Floor
from surveyor.model.frame import Point
from surveyor.model.survey import Survey
from surveyor.model.venue import Venue
from surveyor.model.walk import Walk
from surveyor.store.project import Project, R
from surveyor.validation.checks import Verdict


class Document(QObject):
    edited = Signal()
    """The survey or a stored result is new."""
    changed = Signal()
    """After ``edited``, and when the verdict or the floor is new: whatever is shown may be out of date."""
    selection_changed = Signal()
    """Of beacons, or of the walk."""
    failed = Signal(object)

    def __init__(self, project: Project, survey: Survey, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = project
        self.survey = self._stored = survey
        self.undo_stack = QUndoStack(self)
        self.verdict: Verdict | None = None
        """The findings and each beacon's status. They follow an edit by a moment."""
        self.revision = 0
        """Rises with each ``edited``."""
        self.selection: tuple[str, ...] = ()
        """Keys of beacons, in the order they were chosen."""
        self._floor_id = self._walk_id = ""
        self._results: dict[tuple[str, str], Any] = {}

    @property
    def venue(self) -> Venue:
        return self.survey.venue

    @property
    def floor(self) -> Floor:
        """The one on show."""
        return next((f for f in self.venue.floors if f.id == self._floor_id), self.venue.floors[0])

    @property
    def walk(self) -> Walk | None:
        """The one in the signal strip: the chosen one, or else the newest that is switched on."""
        chosen = [walk for walk in self.survey.walks if walk.id == self._walk_id]
        return next(reversed(chosen or self.survey.enabled_walks), None)

    @property
    def beacon_map(self) -> BeaconMap | None:
        """Possibly stale: ask ``survey.is_fresh``."""
        return self.result(BeaconMap)

    @property
    def selected(self) -> list[Beacon]:
        return [beacon for beacon in map(self.venue.beacon, self.selection) if beacon]

    @property
    def is_saved(self) -> bool:
        return self._stored is self.survey

    def place_of(self, beacon: Beacon) -> Point | None:
        """Where it was put, or else where Locate found it."""
        estimate = self.beacon_map and self.beacon_map.by_key.get(beacon.key)
        return beacon.known_place or (estimate.position if estimate else None)

    def result(self, kind: type[R], key: str = "") -> R | None:
        """A stored result, read once. Call ``reload_results`` after storing one."""
        if (kind.KIND, key) not in self._results:
            self._results[kind.KIND, key] = None
            try:
                self._results[kind.KIND, key] = self.project.get(kind, key)
            except SurveyorError as error:
                self.failed.emit(error)
        return self._results[kind.KIND, key]

    def reload_results(self) -> None:
        self._results.clear()
        self._announce()

    def reload(self) -> None:
        """Take over what other code has saved to the project, as a step that can be undone."""
        self.save()
        self._stored = self.project.load()
        self._results.clear()
        self.undo_stack.push(_Edit(self, "Outside change", self._stored))

    def edit(self, text: str, new: Survey | Venue) -> None:
        """One undoable step, saved at once. ``text`` follows "Undo" in the menu."""
        survey = self.survey.with_venue(new) if isinstance(new, Venue) else new
        if survey != self.survey:
            self.undo_stack.push(_Edit(self, text, survey))

    def save(self) -> None:
        """Edits are saved as they happen; this tries again after a failure."""
        if not self.is_saved:
            self.project.save(self._stored, self.survey)
            self._stored = self.survey

    def set_verdict(self, verdict: Verdict) -> None:
        self.verdict = verdict
        self.changed.emit()

    def show_floor(self, floor_id: str) -> None:
        if floor_id != self.floor.id:
            self._floor_id = floor_id
            self.changed.emit()

    def select(self, keys: Iterable[str]) -> None:
        if (selection := tuple(dict.fromkeys(keys))) != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def select_walk(self, walk_id: str) -> None:
        if walk_id != self._walk_id:
            self._walk_id = walk_id
            self.selection_changed.emit()

    def _become(self, survey: Survey) -> None:
        self.survey = survey
        self.selection = tuple(beacon.key for beacon in self.selected)
        try:
            self.save()
        except SurveyorError as error:
            # The edit stays in memory, and the next save that works takes it along.
            self.failed.emit(error)
        self._announce()

    def _announce(self) -> None:
        self.revision += 1
        self.edited.emit()
        self.changed.emit()


class _Edit(QUndoCommand):
    def __init__(self, document: Document, text: str, after: Survey) -> None:
        super().__init__(text.replace("&", "&&"))
        self._document, self._before, self._after = document, document.survey, after

    def redo(self) -> None:
        self._document._become(self._after)

    def undo(self) -> None:
        self._document._become(self._before)
