"""The beacon list, and what can be done to the selection."""

from functools import partial

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QCompleter, QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from surveyor.gui.beacon_table import BeaconTable, Column
from surveyor.gui.step import Panel
from surveyor.gui.steps.beacons.details import Details
from surveyor.gui.steps.beacons.edits import BeaconEdits
from surveyor.gui.widgets import boxed, button, column, counted, empty_state, figure, icon_button, label, row
from surveyor.gui.workspace import Workspace
from surveyor.model.beacon import Beacon

_ROLE_ICONS = {
    "anchor": ("rhombus", "anchor"),
    "twin": ("vector-line", "beacon"),
    "single": ("circle-medium", "beacon"),
}
_TWIN_COLUMN = 3


class BeaconsPanel(Panel):
    def __init__(self, workspace: Workspace, edits: BeaconEdits) -> None:
        super().__init__(workspace, "Beacons")
        self._edits = edits
        self._empty = empty_state(
            "access-point",
            "Which beacons are mounted?",
            "Drop the beacon list here: a CSV or Excel file with an id for each. "
            "Give x and y for those you have measured, and the twin and spacing for each pair.",
        )
        self._advice = label(role="muted")
        self.table = BeaconTable(workspace, self._columns())
        self.table.view.setItemDelegateForColumn(_TWIN_COLUMN, _TwinEditor(self))
        delete = QShortcut(QKeySequence(QKeySequence.StandardKey.Delete), self.table.view)
        delete.setContext(Qt.ShortcutContext.WidgetShortcut)
        delete.activated.connect(edits.remove)
        self._place = button("Place", edits.place, "crosshairs", tip="Click its place, making it an anchor")
        self._pair = button("Pair", self._pair_or_part, "vector-line", tip="Choose two beacons with Ctrl")
        self._remove = icon_button("Remove from the list", edits.remove, "trash-can-outline")
        self.details = Details(self.document, edits)
        actions = row(self._place, self._pair, None, self._remove)
        self._filled = boxed(column(self._advice, self.table, actions, self.details))
        self.body.addWidget(self._empty)
        self.body.addWidget(self._filled)
        self._import = button("Import…", edits.choose_list, "tray-arrow-down")
        self._main = button("", self._go_on, main=True)
        buttons = row(button("Add…", edits.add, "plus"), self._import, self._main)
        buttons.setStretch(2, 1)
        self.footer.addLayout(buttons)
        self.document.selection_changed.connect(self._follow_selection)

    def refresh(self) -> None:
        venue, lacking = self.document.venue, self._edits.anchors_lacking
        self._empty.setVisible(not venue.beacons)
        self._filled.setVisible(bool(venue.beacons))
        self._import.setVisible(bool(venue.beacons))
        counts = (counted(self._edits.anchors, "anchor"), counted(len(venue.twins), "twin pair"))
        self.headline.setText(", ".join(counts) if venue.beacons else "")
        self._advice.setText(
            f"Place {counted(lacking, 'more anchor')}: beacons whose spot you know, far apart and not in a "
            "line. Choose one below, press Place, and click the plan."
            if lacking
            else "Double-click a cell to change it, or drag an anchor on the plan. Locate finds the rest."
        )
        self._main.setText(
            "Import beacon list…" if not venue.beacons else "Place an anchor" if lacking else "Next: Walk"
        )
        self.table.show_beacons(venue.beacons)
        self._follow_selection()

    def _columns(self) -> list[Column]:
        edits = self._edits

        def axis(number: int, title: str) -> Column:
            return Column(
                title,
                lambda beacon: figure(edits.coordinate(beacon, number)),
                "-88.88",
                is_number=True,
                edit=partial(edits.type_coordinate, number),
                tip="In metres. A beacon with x and y is an anchor.",
            )

        def twin(beacon: Beacon) -> str:
            other = self.document.venue.beacon(beacon.twin or "")
            return other.label if other else ""

        return [
            Column("Name", lambda b: b.label, icon=_icon, edit=edits.type_name),
            axis(0, "x"),
            axis(1, "y"),
            Column("Twin", twin, "888:888", edit=edits.type_twin, tip="The other beacon of its pair."),
            Column(
                "Spacing",
                lambda beacon: figure(beacon.spacing),
                "Spacing",
                is_number=True,
                edit=edits.type_spacing,
                tip="The tape distance to its twin, in metres.",
            ),
        ]

    def _would_part(self) -> bool:
        """Whether the selection is a twin, or both of a pair."""
        selected = self.document.selected
        twin = self.document.venue.beacon(selected[0].twin or "") if selected else None
        return twin is not None and selected[1:] in ([], [twin])

    def _follow_selection(self) -> None:
        count = len(self.document.selected)
        self._place.setEnabled(count > 0)
        self._remove.setEnabled(count > 0)
        self._pair.setText("Unpair" if self._would_part() else "Pair")
        self._pair.setEnabled(count == 2 or self._would_part())
        self.details.refresh()

    def _pair_or_part(self) -> None:
        self._edits.unpair_selected() if self._would_part() else self._edits.pair_selected()

    def _go_on(self) -> None:
        if not self.document.venue.beacons:
            self._edits.choose_list()
        elif self._edits.anchors_lacking:
            self._edits.place()
        else:
            self.workspace.show_step("Walk")


def _icon(beacon: Beacon) -> tuple[str, str]:
    return _ROLE_ICONS[beacon.role] if beacon.is_radio else ("volume-high", "muted")


class _TwinEditor(QStyledItemDelegate):
    """Completes the names of the beacons that have no twin yet."""

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self._document = panel.document

    def createEditor(
        self, parent: QWidget, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QWidget:
        editor = QLineEdit(parent)
        completer = QCompleter(
            [beacon.label for beacon in self._document.venue.beacons if not beacon.twin], editor
        )
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)
        editor.setCompleter(completer)
        return editor
