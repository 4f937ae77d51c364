"""The Walk step's panel."""

from typing import TYPE_CHECKING

from surveyor.gui import dialogs
from surveyor.gui.step import Panel
from surveyor.gui.steps.walk.marks import MarkEditor
from surveyor.gui.steps.walk.walk_list import WalkList
from surveyor.gui.widgets import button, empty_state

if TYPE_CHECKING:
    from surveyor.gui.steps.walk.step import WalkStep


class WalkPanel(Panel):
    def __init__(self, step: "WalkStep") -> None:
        super().__init__(step.workspace, step.title)
        self._step = step
        self._empty = empty_state(step.icon, "No walks yet", "Drop a recorded walk here.")
        self.walks = WalkList(self.workspace, self._edit_marks)
        self.marks = MarkEditor(self.workspace)
        for part in (self._empty, self.walks, self.marks):
            self.body.addWidget(part)
        self.footer.addWidget(button("Import walks…", self._choose, main=True))
        self.canvas.tool_changed.connect(self.refresh)

    def refresh(self) -> None:
        editing = self.canvas.tool is self.marks.tool
        self._empty.setVisible(not self.document.survey.walks)
        self.walks.setVisible(bool(self.document.survey.walks) and not editing)
        self.marks.setVisible(editing)
        self.walks.refresh()
        self.marks.refresh()

    def _edit_marks(self) -> None:
        self.canvas.set_tool(self.marks.tool)

    def _choose(self) -> None:
        if paths := dialogs.open_files(self, "Import walks", "Walks (*.zip *.csv *.gz *.json *.txt *.log)"):
            self._step.take(paths)
