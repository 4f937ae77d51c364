"""The Walk step."""

from pathlib import Path

from surveyor.gui import dialogs
from surveyor.gui.step import Panel, Standing, Step
from surveyor.gui.widgets import button, counted, empty_state


class WalkStep(Step):
    title, order, icon = "Walk", 30, "walk"
    shows_signals = True

    def standing(self) -> Standing:
        walks = self.document.survey.enabled_walks
        return Standing("done", counted(len(walks), "walk")) if walks else Standing("todo")

    def build_panel(self) -> Panel:
        panel = Panel(self.workspace, self.title)
        panel.body.addWidget(empty_state(self.icon, "Walks", "Drop a recorded walk here."))
        panel.footer.addWidget(button("Import walks…", self._choose, main=True))
        return panel

    def claims(self, path: Path) -> bool:
        return path.is_dir() or path.suffix.casefold() == ".zip"

    def take(self, paths: list[Path]) -> None:
        from surveyor.workflow.walks import import_walks

        self.workspace.run_edit("Import walks", lambda survey, _: import_walks(survey, paths))

    def _choose(self) -> None:
        if paths := dialogs.open_files(self.workspace, "Import walks", "Walks (*.zip *.csv *.gz)"):
            self.take(paths)


STEP = WalkStep
