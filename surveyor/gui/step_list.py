"""The steps down the side of the window, each with its standing."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from surveyor.gui import theme
from surveyor.gui.step import Standing, Step

_STATES = {
    "todo": ("circle-outline", "muted", "To do"),
    "done": ("check-circle", "ok", "Done"),
    "stale": ("update", "warning", "Out of date"),
    "trouble": ("alert", "error", "Needs attention"),
}


class StepList(QListWidget):
    def __init__(self, steps: Sequence[Step]) -> None:
        super().__init__()
        self.setObjectName("steps")
        self.setAccessibleName("Steps")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMouseTracking(True)
        self.steps = steps
        self.standings = [Standing("todo")] * len(steps)
        self.setItemDelegate(_Row(self))
        for step in steps:
            self.addItem(QListWidgetItem(step.title))

    def refresh(self) -> None:
        self.standings = [step.standing() for step in self.steps]
        for number, (step, standing) in enumerate(zip(self.steps, self.standings, strict=True)):
            words = f"{step.title}: {_STATES[standing.state][2].lower()}. {standing.summary}"
            self.item(number).setData(Qt.ItemDataRole.AccessibleTextRole, words)
            self.item(number).setToolTip(f"{_STATES[standing.state][2]} (Ctrl+{number + 1})")
        self.viewport().update()


class _Row(QStyledItemDelegate):
    def __init__(self, steps: StepList) -> None:
        super().__init__(steps)
        self._list = steps

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return QSize(100, 2 * option.fontMetrics.height() + 24)

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        step, standing = self._list.steps[index.row()], self._list.standings[index.row()]
        mark, role, words = _STATES[standing.state]
        colours, box = theme.colours(), option.rect.adjusted(1, 2, -1, -2)
        current = index.row() == self._list.currentRow()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if current or option.state & QStyle.StateFlag.State_MouseOver:
            focused = current and self._list.hasFocus()
            painter.setPen(QPen(QColor(colours.accent), 1.5) if focused else QPen(Qt.PenStyle.NoPen))
            painter.setBrush(QColor(colours.selected if current else colours.hover))
            painter.drawRoundedRect(box, 8, 8)
        middle, line = box.center().y() + 1, option.fontMetrics.height()
        icon = theme.icon(step.icon, "accent" if current else "muted")
        icon.paint(painter, QRect(box.left() + 8, middle - 11, 22, 22))
        theme.icon(mark, role).paint(painter, QRect(box.right() - 23, middle - line // 2 - 9, 16, 16))
        text = QRect(box.left() + 38, middle, box.width() - 42, line)
        painter.setPen(QColor(colours.muted))
        summary = standing.summary or ("Optional" if step.optional and standing.state == "todo" else words)
        painter.drawText(
            text, option.fontMetrics.elidedText(summary, Qt.TextElideMode.ElideRight, text.width())
        )
        font = QFont(option.font)
        font.setWeight(QFont.Weight.DemiBold)
        painter.setFont(font)
        painter.setPen(QColor(colours.text))
        painter.drawText(text.translated(0, -line - 1), step.title)
        painter.restore()
