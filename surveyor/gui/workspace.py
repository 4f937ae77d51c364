"""An open project on screen: steps, plan and panel. Steps reach everything through it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QComboBox, QSplitter, QStackedWidget, QWidget

from surveyor.gui.bars import Level
from surveyor.gui.canvas.canvas import Canvas
from surveyor.gui.canvas.legend import Legend
from surveyor.gui.canvas.tool import Tool
from surveyor.gui.document import Document
from surveyor.gui.step import Panel, Step, extensions, step_classes
from surveyor.gui.step_list import StepList
from surveyor.gui.widgets import Action, boxed, column, label, row
from surveyor.gui.worker import Job, Worker
from surveyor.model.progress import Progress
from surveyor.model.survey import Survey
from surveyor.model.venue import Venue
from surveyor.workflow.validate import validate_project

if TYPE_CHECKING:
    from surveyor.gui.window import MainWindow

T = TypeVar("T")


class Workspace(QWidget):
    step_changed = Signal()

    def __init__(self, window: "MainWindow", document: Document) -> None:
        super().__init__()
        self.main_window, self.document = window, document
        document.setParent(self)
        self.worker = window.worker
        self.quiet_worker = Worker(self)
        self.canvas = Canvas(document)
        self.legend = Legend(self.canvas)
        self.select_tool = Tool()
        """What the mouse does unless a step says otherwise."""
        self.below = column(spacing=0)
        """Under the plan and the panel, where the signal strip lies."""
        self._panels: dict[str, Panel] = {}
        self._sections: list[tuple[str, Callable[[], QWidget]]] = []
        self._stack = QStackedWidget()
        self._floors = QComboBox()
        self._floors.setAccessibleName("Floor")
        self._floor_row = boxed(row(label("Floor", "muted", wrap=False), self._floors))
        self._badge = label("Simulated data", "badge")
        self._badge.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.steps = {kind.title: kind(self) for kind in step_classes()}
        self.step_list = StepList(list(self.steps.values()))
        self._lay_out()
        self._add_menu_entries()
        for extension in extensions():
            extension.install(self)
        self.step_list.currentRowChanged.connect(self._enter)
        self._floors.activated.connect(lambda: document.show_floor(self._floors.currentData()))
        document.changed.connect(self._refresh)
        document.edited.connect(self._check)
        document.failed.connect(window.report)
        self._refresh()
        self._check()
        waiting = (k for k, standing in enumerate(self.step_list.standings) if standing.state != "done")
        self.step_list.setCurrentRow(next(waiting, len(self.steps) - 1))

    @property
    def step(self) -> Step:
        """The one on show."""
        return self.step_list.steps[self.step_list.currentRow()]

    def show_step(self, title: str) -> None:
        self.step_list.setCurrentRow(list(self.steps).index(title))

    def panel(self, title: str) -> Panel:
        """Built on first use."""
        if title not in self._panels:
            panel = self._panels[title] = self.steps[title].build_panel()
            for build in (build for step, build in self._sections if step == title):
                panel.sections.addWidget(build())
            self._stack.addWidget(panel)
        return self._panels[title]

    def add_section(self, step: str, build: Callable[[], QWidget]) -> None:
        """Append a widget to a step's panel, when that is built."""
        self._sections.append((step, build))

    def add_action(self, menu: str, text: str, action: Action, shortcut: str = "") -> QAction:
        """An entry in the File, Edit, View, Tools or Help menu for as long as the project is open."""
        entry = QAction(text, self)
        entry.setShortcut(QKeySequence(shortcut))
        entry.triggered.connect(lambda: action())
        self.main_window.menus.insert(menu, entry)
        return entry

    def notify(self, text: str, level: Level = "note", offer: tuple[str, Action] | None = None) -> None:
        self.main_window.notice.say(text, level, offer)

    def attempt(self, action: Action) -> bool:
        """Do something quick, and show a failure plainly. True if it worked."""
        return self.main_window.attempt(action)

    def run(
        self, title: str, work: Callable[[Progress], T], done: Callable[[T], object] | None = None
    ) -> None:
        """Do long work with progress and Cancel. Stored results are read anew before ``done``."""

        def finish(result: T) -> None:
            self.document.reload_results()
            if done:
                done(result)

        # The work reads the project file, which must not lag behind the window.
        if self.attempt(self.document.save):
            self.main_window.run(title, work, finish)

    def run_quietly(self, title: str, work: Callable[[Progress], T], done: Callable[[T], object]) -> None:
        """Work out something to show, without a progress bar."""
        self.quiet_worker.submit(Job(title, work, done, self.main_window.report))

    def run_edit(
        self,
        title: str,
        work: Callable[[Survey, Progress], Survey | Venue | tuple[Survey | Venue, list[str]]],
        done: Action | None = None,
    ) -> None:
        """A slow edit, such as an import, which may give warnings too. It starts again if overtaken."""

        def start(progress: Progress) -> tuple[Survey, Survey | Venue, list[str]]:
            before = self.document.survey
            outcome = work(before, progress)
            return (before, *outcome) if isinstance(outcome, tuple) else (before, outcome, [])

        def finish(outcome: tuple[Survey, Survey | Venue, list[str]]) -> None:
            before, after, warnings = outcome
            if before is not self.document.survey:
                self.run_edit(title, work, done)
                return
            self.document.edit(title, after)
            if warnings:
                self.notify("\n".join(warnings), "warning")
            if done:
                done()

        self.main_window.run(title, start, finish)

    def take(self, paths: list[Path]) -> None:
        """Hand each dropped file to the step that claims it, asking the step on show first."""
        asked = [self.step, *self.steps.values()]
        owners = {path: next((step for step in asked if step.claims(path)), None) for path in paths}
        for step in self.steps.values():
            if claimed := [path for path, owner in owners.items() if owner is step]:
                self.show_step(step.title)
                self.attempt(partial(step.take, claimed))
        if not any(owners.values()):
            names = ", ".join(path.name for path in paths)
            self.notify(f"{names} is not a plan, a beacon list, routes or a walk.", "error")

    def shut_down(self) -> None:
        self.canvas.set_tool(None)
        self.worker.stop()
        self.quiet_worker.stop()
        for action in self.findChildren(QAction, options=Qt.FindChildOption.FindDirectChildrenOnly):
            self.main_window.menus.remove(action)

    def _lay_out(self) -> None:
        sidebar = boxed(column(self.step_list, self._floor_row, self._badge, margin=8), "sidebar")
        sidebar.setFixedWidth(self.fontMetrics().horizontalAdvance("Needs attention") + 76)
        splitter = QSplitter(childrenCollapsible=False, handleWidth=1)
        splitter.addWidget(boxed(column(self.canvas, self.legend, spacing=0)))
        splitter.addWidget(self._stack)
        splitter.setStretchFactor(0, 1)
        self._stack.setMinimumWidth(300)
        splitter.setSizes([700, 380])
        work = column(splitter, self.below, spacing=0)
        work.setStretch(0, 1)
        self.setLayout(row(sidebar, work, spacing=0))

    def _add_menu_entries(self) -> None:
        for number, title in enumerate(self.steps, 1):
            self.add_action("View", title, partial(self.show_step, title), f"Ctrl+{number}")
        self.add_action("View", "", lambda: None).setSeparator(True)
        self.add_action("View", "&Fit the plan", self.canvas.fit, "Ctrl+0")
        self.add_action("View", "Zoom &in", partial(self.canvas.zoom, 1.4), "Ctrl++")
        self.add_action("View", "Zoom &out", partial(self.canvas.zoom, 1 / 1.4), "Ctrl+-")
        self.main_window.menus.insert("View", self.legend.menu.menuAction())

    def _enter(self) -> None:
        self.canvas.default_tool = self.select_tool
        self.canvas.set_tool(None)
        self.canvas.enter_step(self.step.title)
        self._stack.setCurrentWidget(self.panel(self.step.title))
        self.step.entered()
        self.step_changed.emit()

    def _refresh(self) -> None:
        self.step_list.refresh()
        self._floors.clear()
        for floor in reversed(self.document.venue.floors):
            self._floors.addItem(floor.name, floor.id)
        self._floors.setCurrentIndex(self._floors.findData(self.document.floor.id))
        self._floor_row.setVisible(self._floors.count() > 1)
        self._badge.setVisible(self.document.survey.simulated)

    def _check(self) -> None:
        project = self.document.project
        self.run_quietly("Checking", lambda _: validate_project(project), self.document.set_verdict)
