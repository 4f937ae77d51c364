"""The Export step."""

from surveyor.gui.step import Panel, Standing, Step
from surveyor.gui.widgets import empty_state


class ExportStep(Step):
    title, order, icon = "Export", 70, "export-variant"

    def standing(self) -> Standing:
        return Standing("todo")

    def build_panel(self) -> Panel:
        panel = Panel(self.workspace, self.title)
        panel.body.addWidget(empty_state(self.icon, "Nothing to export yet", "Locate the beacons first."))
        return panel


STEP = ExportStep
