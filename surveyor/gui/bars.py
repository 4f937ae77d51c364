"""The two bars that come and go: a message above the work, and progress below it."""

from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QProgressBar, QSizePolicy

from surveyor.gui import theme
from surveyor.gui.widgets import Action, button, icon_button, label, picture, restyle, row
from surveyor.gui.worker import Worker

Level = Literal["ok", "note", "warning", "error"]
LEVEL_ICONS = {
    "ok": ("check-circle", "ok"),
    "note": ("information-outline", "accent"),
    "warning": ("alert", "warning"),
    "error": ("alert-octagon", "error"),
}
_MOST_LINES = 5


class NoticeBar(QFrame):
    """One message at a time, which never blocks the window."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("notice")
        self.level: Level = "note"
        self.message = label()
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._icon = picture("alert", "warning", 20)
        self._action: Action = self.hide
        self._offer = button("", self._accept)
        layout = row(
            self._icon, self.message, self._offer, icon_button("Dismiss", self.hide, "close"), margin=6
        )
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.hide()

    def say(self, text: str, level: Level = "note", offer: tuple[str, Action] | None = None) -> None:
        """``offer`` is a button's text and what it does."""
        lines = text.splitlines()
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES - 1 :] = [f"… and {len(lines) - _MOST_LINES + 1} more."]
        self.level = level
        self.message.setText("\n".join(lines))
        self._icon.setIcon(theme.icon(*LEVEL_ICONS[level]))
        self._offer.setVisible(offer is not None)
        if offer:
            self._offer.setText(offer[0])
            self._action = offer[1]
        restyle(self, level, "level")
        self.show()

    def add(self, text: str, level: Level) -> None:
        """Beneath a warning or an error that is on show, so that one import does not hide another's."""
        if self.isHidden() or self.level not in ("warning", "error"):
            self.say(text, level)
        elif text not in self.message.text():
            self.say(f"{self.message.text()}\n{text}", "error" if self.level == "error" else level)

    def _accept(self) -> None:
        self.hide()
        self._action()


class ActivityBar(QFrame):
    """Shows while the worker is busy."""

    def __init__(self, worker: Worker) -> None:
        super().__init__()
        self.setObjectName("activity")
        self._worker = worker
        self._title, self._activity = label(role="heading", wrap=False), label(role="muted", wrap=False)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedWidth(240)
        self._cancel = button("Cancel", worker.cancel)
        self._activity.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        layout = row(self._title, self._activity, self._bar, self._cancel, spacing=12, margin=6)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        worker.busy_changed.connect(self._follow)
        worker.progressed.connect(self._advance)
        self.hide()

    def _follow(self) -> None:
        job = self._worker.current
        self.setVisible(job is not None)
        if job:
            self._title.setText(job.title)
            self._activity.setText("Stopping…" if job.dropped.is_set() else "")
            self._cancel.setEnabled(not job.dropped.is_set())
            self._bar.setRange(0, 0)

    def _advance(self, share: float, activity: str) -> None:
        if self._cancel.isEnabled():
            self._bar.setRange(0, 1000 if share else 0)
            self._bar.setValue(round(1000 * share))
            self._activity.setText("" if activity == self._title.text() else activity)
