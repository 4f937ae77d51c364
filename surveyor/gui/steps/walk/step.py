"""The Walk step."""

from pathlib import Path

from surveyor.gui.step import Panel, Standing, Step
from surveyor.gui.steps.walk.marks import MarkLayer
from surveyor.gui.widgets import counted
from surveyor.gui.workspace import Workspace


class WalkStep(Step):
    title, order, icon = "Walk", 30, "walk"
    shows_signals = True

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.canvas.add_layer(MarkLayer(self.document))

    def standing(self) -> Standing:
        walks = self.document.survey.enabled_walks
        return Standing("done", counted(len(walks), "walk")) if walks else Standing("todo")

    def build_panel(self) -> Panel:
        from surveyor.gui.steps.walk.panel import WalkPanel

        return WalkPanel(self)

    def claims(self, path: Path) -> bool:
        return (
            path.is_dir()
            or path.suffix.casefold() in (".zip", ".btsnoop", ".log")
            or path.name.startswith("radio.")
        )

    def take(self, paths: list[Path]) -> None:
        from surveyor.workflow.walks import import_walks

        self.workspace.run_edit("Import walks", lambda survey, _: import_walks(survey, paths))


STEP = WalkStep
