"""The main window: the welcome screen or one open project, and how failures are shown."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QIcon
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from surveyor.files.bundled import bundled
from surveyor.gui import dialogs, preferences, theme
from surveyor.gui.bars import ActivityBar, NoticeBar
from surveyor.gui.menus import Menus
from surveyor.gui.welcome import Welcome
from surveyor.gui.widgets import Action, boxed, column
from surveyor.gui.worker import Job, Worker
from surveyor.model.errors import SurveyorError
from surveyor.model.progress import Progress

if TYPE_CHECKING:
    from surveyor.gui.workspace import Workspace

T = TypeVar("T")
_log = logging.getLogger(__name__)


class MainWindow(QMainWindow):
    """What an open project needs is imported when one opens, so that the window appears at once."""

    def __init__(self) -> None:
        super().__init__()
        self._follow_scheme()
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_scheme)
        self.setWindowIcon(QIcon(str(bundled("resources/icons/surveyor.svg"))))
        self.setAcceptDrops(True)
        self.workspace: Workspace | None = None
        self.worker = Worker(self)
        self.notice = NoticeBar()
        self.menus = Menus(self)
        self.welcome = Welcome(self)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        layout = column(self.notice, self._pages, ActivityBar(self.worker), spacing=0)
        layout.setStretch(1, 1)
        self.setCentralWidget(boxed(layout))
        self.resize(1280, 720)
        self._show_title()
        self.welcome.setFocus()

    def new_project(self, files: Sequence[Path] = ()) -> None:
        from surveyor.workflow.projects import new_project

        suggestion = files[0].parent / f"{files[0].parent.name}.survey" if files else "Venue.survey"
        path = dialogs.save_file(self, "Name the new project", dialogs.PROJECTS, suggestion)
        if path and self.attempt(partial(new_project, path)):
            self.open_project(path)
            if self.workspace and files:
                self.workspace.take(list(files))

    def choose_project(self) -> None:
        if path := dialogs.open_file(self, "Open a project", dialogs.PROJECTS):
            self.open_project(path)

    def open_demo(self) -> None:
        from surveyor.workflow.demo import new_demo

        self.attempt(lambda: self._open(new_demo().path))

    def open_project(self, path: Path) -> None:
        self.attempt(partial(self._open, path))

    def close_project(self) -> bool:
        """False if the technician would rather keep it open."""
        workspace = self.workspace
        if workspace is None:
            return True
        if not all(step.may_close() for step in workspace.steps.values()):
            return False
        workspace.shut_down()
        self.workspace = None
        self.menus.undo_group.removeStack(workspace.document.undo_stack)
        self._pages.removeWidget(workspace)
        workspace.deleteLater()
        self.notice.hide()
        self._show_title()
        return True

    def set_scheme(self, scheme: str) -> None:
        preferences.settings().setValue("scheme", scheme)
        self._follow_scheme()

    def attempt(self, action: Action) -> bool:
        """Do something quick, and show a failure plainly. True if it worked."""
        try:
            action()
        except SurveyorError as error:
            self.report(error)
            return False
        return True

    def run(self, title: str, work: Callable[[Progress], T], done: Callable[[T], object]) -> None:
        """Do long work with progress and Cancel."""
        if not self.worker.busy:
            self.notice.hide()
        self.worker.submit(Job(title, work, done, self.report))

    def report(self, error: BaseException) -> None:
        if isinstance(error, SurveyorError):
            self.notice.say(str(error), "error")
            return
        _log.error("Unexpected error", exc_info=error)
        self.notice.say("Surveyor met an error that it did not expect.", "error")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if projects := [path for path in paths if path.suffix.casefold() == ".survey"]:
            self.open_project(projects[0])
        elif self.workspace:
            self.workspace.take(paths)
        else:
            self.new_project(paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.close_project())
        if event.isAccepted():
            self.worker.stop()

    def _open(self, path: Path) -> None:
        from surveyor.gui.document import Document
        from surveyor.gui.workspace import Workspace
        from surveyor.store.project import Project

        project = Project.open(path)
        document = Document(project, project.load())
        if not self.close_project():
            return
        self.notice.hide()
        self.workspace = Workspace(self, document)
        self._pages.addWidget(self.workspace)
        self._pages.setCurrentWidget(self.workspace)
        self.workspace.step_list.setFocus()
        self.menus.undo_group.addStack(document.undo_stack)
        self.menus.undo_group.setActiveStack(document.undo_stack)
        document.changed.connect(self._show_title)
        preferences.remember_project(path)
        self._show_title()

    def _follow_scheme(self) -> None:
        theme.apply(str(preferences.settings().value("scheme", "system")))

    def _show_title(self) -> None:
        self.menus.close_project.setEnabled(self.workspace is not None)
        if self.workspace is None:
            self.setWindowTitle("Surveyor")
            return
        document = self.workspace.document
        state = "saved" if document.is_saved else "NOT SAVED"
        self.setWindowTitle(f"{document.project.path.name} – {state} – Surveyor")
