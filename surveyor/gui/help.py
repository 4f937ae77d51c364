"""The one page of help inside the window."""

from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from surveyor.gui.widgets import button, column, label, row, section

_WORDS = {
    "Anchor": "A beacon whose place you measured. Three or more, not in a line.",
    "Twins": "Two beacons a taped distance apart, such as the ends of a table.",
    "Route": "The centre line of an aisle.",
    "Mark": "Where you said you were during a walk.",
    "95% region": "Holds the beacon's true place 95 times in 100.",
    "Tolerance": "How uncertain a beacon may be and still be ok.",
    "Pin": "To put a beacon by hand where you know it is.",
}
_KEYS = {
    "Ctrl+1 … 7": "Go to a step",
    "F5": "Locate the beacons",
    "F6": "Switch between plan and panel",
    "Ctrl+Z": "Undo; every edit is saved at once",
    "Drag, wheel": "Move and zoom the plan; Ctrl+0 fits it",
    "Ctrl+click, Shift+drag": "Select several beacons",
    "Arrows, Enter": "On the plan: move the crosshair, and click",
    "F2, Delete": "In a list: edit a cell, remove a row",
    "Esc": "Put the tool down",
}


def show_help(parent: QWidget) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle("Words and keys")
    close = button("Close", dialog.accept, main=True)
    parts = (section("Words", _listed(_WORDS)), section("Keys and mouse", _listed(_KEYS)), row(None, close))
    dialog.setLayout(column(*parts, spacing=14, margin=18))
    dialog.exec()
    dialog.deleteLater()


def _listed(entries: dict[str, str]) -> QFormLayout:
    form = QFormLayout(horizontalSpacing=16, verticalSpacing=3)
    for term, meaning in entries.items():
        form.addRow(label(term, wrap=False), label(meaning, "muted", wrap=False))
    return form
