"""The Export panel: the verdict above, the export below."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QComboBox, QTabWidget

from surveyor.export.formats import FORMATS
from surveyor.gui import dialogs
from surveyor.gui.bars import Level
from surveyor.gui.preferences import settings
from surveyor.gui.step import Panel
from surveyor.gui.steps.export.findings_tab import FindingsTab
from surveyor.gui.steps.export.moves import MoveLayer
from surveyor.gui.steps.export.recheck_tab import RecheckTab
from surveyor.gui.steps.export.revisions_tab import RevisionsTab
from surveyor.gui.widgets import button, label, restyle
from surveyor.model.progress import Progress

if TYPE_CHECKING:
    from surveyor.gui.workspace import Workspace
    from surveyor.workflow.export import Exported


class ExportPanel(Panel):
    def __init__(self, workspace: "Workspace") -> None:
        super().__init__(workspace, "Export")
        self.findings, self.recheck, self.revisions = (
            FindingsTab(workspace),
            RecheckTab(workspace),
            RevisionsTab(workspace),
        )
        self._pages = {"Findings": self.findings, "Morning after": self.recheck, "Revisions": self.revisions}
        self._verdict, self.tabs = label(), QTabWidget(documentMode=True)
        for title, page in self._pages.items():
            page.setContentsMargins(0, 8, 0, 0)
            self.tabs.addTab(page, title)
        self.body.addWidget(self._verdict)
        self.body.addWidget(self.tabs, 1)

        self.format, self._about = QComboBox(maxVisibleItems=len(FORMATS)), label(role="muted")
        self.format.setAccessibleName("Format")
        for name, each in FORMATS.items():
            self.format.addItem(each.title, name)
        self.format.setCurrentIndex(max(self.format.findData(settings().value("export-format")), 0))
        self._export = button("Export…", self.export, "export-variant", main=True)
        for widget in (self.format, self._about, self._export):
            self.footer.addWidget(widget)

        self.format.currentIndexChanged.connect(self._offer)
        self.tabs.currentChanged.connect(self.refresh)
        self.recheck.moves_changed.connect(self._draw_moves)
        self.revisions.moves_changed.connect(self._draw_moves)

    def refresh(self) -> None:
        verdict = self.document.verdict
        statuses = list(verdict.status.values()) if verdict else []
        self.headline.setText(f"{statuses.count('ok')} of {len(statuses)} ok" if statuses else "")
        if verdict:
            blocked = "Mend or accept the errors. Until then it is a draft."
            self._verdict.setText("The map passes validation." if verdict.passed else blocked)
            restyle(self._verdict, "ok" if verdict.passed else "error")
        page = self.tabs.currentWidget()
        assert isinstance(page, FindingsTab | RecheckTab | RevisionsTab)
        page.refresh()
        self._draw_moves()
        self._offer()

    def export(self) -> None:
        name, project, verdict = self.format.currentData(), self.document.project, self.document.verdict
        if not self._export.isEnabled() or verdict is None:
            return
        chosen, draft = FORMATS[name], not verdict.passed
        stem = project.path.stem + f"-{name}" * (chosen.suffix != f".{name}") + "-draft" * draft
        kinds = f"{chosen.title.partition(' (')[0]} (*{chosen.suffix})"
        if not (
            path := dialogs.save_file(self, "Export", kinds, project.path.with_name(stem + chosen.suffix))
        ):
            return
        settings().setValue("export-format", name)

        def write(progress: Progress) -> "Exported":
            from surveyor.workflow.export import export_project

            return export_project(project, name, path, draft=draft, progress=progress)

        self.workspace.run(f"Exporting {path.name}", write, self._announce)

    def _announce(self, exported: "Exported") -> None:
        words = f"Wrote {exported.path.name}{' as a draft' * exported.draft}, revision {exported.revision}."
        level: Level = "warning" if exported.notes or exported.draft else "ok"
        offer = ("Open folder", lambda: _show_folder(exported.path))
        self.workspace.notify("\n".join([words, *exported.notes]), level, offer)

    def _offer(self) -> None:
        chosen, verdict = FORMATS[self.format.currentData()], self.document.verdict
        lacking = chosen.needs_georeference and not self.document.venue.georeference
        self._about.setText(
            "This needs a georeference. Set one in the Plan step." if lacking else chosen.summary
        )
        restyle(self._about, "warning" if lacking else "muted")
        self._export.setText("Export draft…" if verdict and not verdict.passed else "Export…")
        self._export.setEnabled(verdict is not None and not lacking)

    def _draw_moves(self) -> None:
        page = self.tabs.currentWidget()
        self.canvas.layer(MoveLayer).moves = page.moves if isinstance(page, RecheckTab | RevisionsTab) else ()
        self.canvas.refresh()


def _show_folder(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path.resolve().parent)))
