"""Puts the strip under the plan, in the steps that want it."""

from surveyor.gui.signals.strip import SignalStrip
from surveyor.gui.workspace import Workspace


def install(workspace: Workspace) -> None:
    workspace.below.addWidget(SignalStrip(workspace))
