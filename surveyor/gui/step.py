"""What a step of the job provides, and how steps and extensions are found."""

import importlib
import pkgutil
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, ClassVar, Literal

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QPushButton, QScrollArea

from surveyor.gui.widgets import boxed, column, label, row

if TYPE_CHECKING:
    from surveyor.gui.workspace import Workspace


@dataclass(frozen=True)
class Standing:
    """How far a step has come."""

    state: Literal["todo", "done", "stale", "trouble"]
    summary: str = ""
    """Two or three words under its name, such as ``7 of 8 ok``."""


class Panel(QFrame):
    """A title, a ``body`` that scrolls, and a ``footer`` for the main button."""

    def __init__(self, workspace: "Workspace", title: str) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.workspace, self.document, self.canvas = workspace, workspace.document, workspace.canvas
        self.headline = label(role="muted", wrap=False)
        """Beside the title."""
        self.body, self.sections, self.footer = column(spacing=10), column(spacing=10), column()
        content = column(spacing=10)
        content.setContentsMargins(14, 0, 14, 0)
        content.addLayout(self.body, 1)
        content.addLayout(self.sections)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidget(boxed(content, "panel-body"))
        heading = row(label(title, "title", wrap=False), None, self.headline)
        heading.setContentsMargins(14, 12, 14, 8)
        self.footer.setContentsMargins(14, 10, 14, 12)
        self.setLayout(column(heading, scroll, self.footer, spacing=0))
        self.document.changed.connect(self._refresh_if_shown)

    def refresh(self) -> None:
        """Show the document as it is now. Called when the panel appears, and on each change after."""

    def focus_main_button(self) -> None:
        for button in self.findChildren(QPushButton):
            if button.property("role") == "main" and button.isVisible() and button.isEnabled():
                button.setFocus()
                return
        self.setFocus()
        self.focusNextChild()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _refresh_if_shown(self) -> None:
        if self.isVisible():
            self.refresh()


class Step(QObject):
    """Made when a project opens. That is the time to add layers and menu entries, and nothing slow."""

    title: ClassVar[str]
    order: ClassVar[int]
    icon: ClassVar[str]
    optional: ClassVar[bool] = False
    """Whether a map can be handed over without it."""
    shows_signals: ClassVar[bool] = False
    """Whether the signal strip lies under the plan."""

    def __init__(self, workspace: "Workspace") -> None:
        super().__init__(workspace)
        self.workspace, self.document, self.canvas = workspace, workspace.document, workspace.canvas

    def standing(self) -> Standing:
        """Asked after every change, so it must be quick."""
        raise NotImplementedError

    def build_panel(self) -> Panel:
        """Called when the step is first shown."""
        raise NotImplementedError

    def claims(self, path: Path) -> bool:
        """Whether a dropped file or folder belongs to this step."""
        return False

    def take(self, paths: list[Path]) -> None:
        """Bring in what it claimed."""

    def entered(self) -> None:
        """The step has come on show."""

    def may_close(self) -> bool:
        """The project is about to close. Finish or ask here, and refuse with False."""
        return True


def step_classes() -> list[type[Step]]:
    found = (module.STEP for module in _modules("surveyor.gui.steps", "step"))
    return sorted(found, key=lambda step: step.order)


def extensions() -> Iterator[ModuleType]:
    """Each has ``install(workspace)``, and adds to steps that it does not own."""
    return _modules("surveyor.gui", "extension")


def _modules(parent: str, name: str) -> Iterator[ModuleType]:
    for package in pkgutil.iter_modules(importlib.import_module(parent).__path__, f"{parent}."):
        if package.ispkg and find_spec(f"{package.name}.{name}"):
            yield importlib.import_module(f"{package.name}.{name}")
