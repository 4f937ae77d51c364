"""Starting the window."""

import gc
import sys
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from surveyor.gui.window import MainWindow


def run(project: Path | None = None) -> int:
    """Show the window until it is closed, and give the exit status."""
    app = QApplication(["surveyor"])
    app.setDesktopFileName("surveyor")
    _collect_garbage_on_this_thread(app)
    window = MainWindow()
    sys.excepthook = lambda kind, error, traceback: window.report(error)
    window.show()
    if project:
        QTimer.singleShot(0, window, lambda: window.open_project(project))
    return app.exec()


def _collect_garbage_on_this_thread(app: QApplication) -> None:
    """Python collects on whichever thread allocates, and a Qt object destroyed on a worker crashes."""

    def collect() -> None:
        due = [
            age
            for age, pair in enumerate(zip(gc.get_count(), (700, 10, 10), strict=True))
            if pair[0] > pair[1]
        ]
        if due:
            gc.collect(max(due))

    gc.disable()
    timer = QTimer(app, interval=500)
    timer.timeout.connect(collect)
    timer.start()
