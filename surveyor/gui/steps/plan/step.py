"""The Plan step."""

from pathlib import Path

import numpy as np

from surveyor.gui import dialogs, theme
from surveyor.gui.canvas import items
from surveyor.gui.canvas.layer import Layer
from surveyor.gui.step import Panel, Standing, Step
from surveyor.gui.widgets import button, empty_state
from surveyor.gui.workspace import Workspace
from surveyor.model.frame import Affine


class PlanLayer(Layer):
    title, swatch, z = "Plan", ("area", "muted"), 0

    def inputs(self) -> tuple[object, ...]:
        return (self.document.floor.plan,)

    def draw(self) -> None:
        if plan := self.document.floor.plan:
            import io

            from PIL import Image

            pixels = np.asarray(Image.open(io.BytesIO(plan.source.data)).convert("RGB"))
            upright = Affine(1.0, 0.0, 0.0, -1.0, 0.0, len(pixels))
            self.add(
                items.image(255 - pixels if theme.colours().dark else pixels, upright.then(plan.to_venue))
            )


class RouteLayer(Layer):
    title, swatch, z = "Routes", ("line", "route"), 20

    def draw(self) -> None:
        if routes := self.document.floor.routes:
            self.add(items.lines([route.points for route in routes], theme.tint(theme.colours().route, 0.6)))


class PlanStep(Step):
    title, order, icon = "Plan", 10, "floor-plan"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.canvas.add_layer(PlanLayer(self.document))
        self.canvas.add_layer(RouteLayer(self.document))

    def standing(self) -> Standing:
        return Standing("done" if self.document.floor.plan else "todo")

    def build_panel(self) -> Panel:
        panel = Panel(self.workspace, self.title)
        panel.body.addWidget(empty_state(self.icon, "The floor plan", "Drop a picture of the plan here."))
        panel.footer.addWidget(button("Import plan…", self._choose, main=True))
        return panel

    def claims(self, path: Path) -> bool:
        return path.suffix.casefold() in (".png", ".jpg", ".jpeg")

    def take(self, paths: list[Path]) -> None:
        from surveyor.workflow.plans import import_plan

        floor = self.document.floor.id
        self.workspace.run_edit("Import plan", lambda survey, _: import_plan(survey.venue, floor, paths[0]))

    def _choose(self) -> None:
        if path := dialogs.open_file(self.workspace, "Import a plan", "Plans (*.png *.jpg *.jpeg)"):
            self.take([path])


STEP = PlanStep
