"""The first screen."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLabel, QListWidget, QListWidgetItem, QWidget

from surveyor.gui import preferences, theme
from surveyor.gui.widgets import boxed, button, column, empty_state, label, row, section, tooltip

if TYPE_CHECKING:
    from surveyor.gui.window import MainWindow


class Welcome(QWidget):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        self._window = window
        logo = QLabel()
        logo.setPixmap(window.windowIcon().pixmap(72))
        name = column(
            label("Surveyor", "display"),
            label("Walk the hall for 90 seconds, and know where every beacon is.", "muted", wrap=False),
            spacing=0,
        )
        self._new = button("New project…", window.new_project, "plus", main=True)
        starts = column(
            self._new,
            button("Open project…", window.choose_project, "folder-open-outline"),
            button("Reuse an earlier event…", window.new_from_bundle, "recycle", tip="From its bundle"),
            button("Try the demo (simulated)", window.open_demo, "play-circle-outline"),
            None,
        )
        self.recent = QListWidget()
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.setAccessibleName("Recent projects")
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.itemClicked.connect(self._open)
        self.recent.itemActivated.connect(self._open)
        self._recent_section = section("Recent projects", self.recent)
        drop = empty_state(
            "tray-arrow-down",
            "Or drop your files here",
            "A floor plan, a beacon list, routes and recorded walks, together or one at a time.",
        )
        middle = row(starts, drop, spacing=20)
        middle.setStretch(1, 1)
        page = boxed(column(row(logo, name, None, spacing=16), middle, self._recent_section, spacing=24))
        page.setFixedWidth(660)
        self.setLayout(column(None, row(None, page, None), None, margin=16))
        self.setFocusProxy(self._new)

    def showEvent(self, event: QShowEvent) -> None:
        self.recent.clear()
        for path in preferences.recent_projects():
            item = QListWidgetItem(theme.icon("map-outline", "muted"), f"{path.stem}   —   {path.parent}")
            item.setData(Qt.ItemDataRole.UserRole, path)
            item.setToolTip(tooltip(str(path)))
            item.setSizeHint(QSize(0, 30))
            self.recent.addItem(item)
        self.recent.setFixedHeight(30 * self.recent.count() + 4)
        self._recent_section.setVisible(self.recent.count() > 0)

    def _open(self, item: QListWidgetItem) -> None:
        self._window.open_project(item.data(Qt.ItemDataRole.UserRole))
