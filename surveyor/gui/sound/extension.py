"""Adds loudspeakers to the Beacons step, and bearings to Walk and Verify."""

from functools import partial

from surveyor.gui.sound.layers import LayoutLayer, LoudspeakerLayer, ProposalLayer, ReplayedBearingLayer
from surveyor.gui.sound.live import LiveSound
from surveyor.gui.sound.loudspeakers import LoudspeakerSection, show_signals, start_adding
from surveyor.gui.sound.replay import ReplaySection
from surveyor.gui.workspace import Workspace


def install(workspace: Workspace) -> None:
    canvas = workspace.canvas
    for layer in (LoudspeakerLayer, LayoutLayer, ProposalLayer, ReplayedBearingLayer):
        canvas.add_layer(layer(workspace.document))
    canvas.dragged.connect(canvas.layer(LayoutLayer).follow)
    LiveSound(workspace)
    workspace.add_section("Beacons", partial(LoudspeakerSection, workspace))
    workspace.add_section("Verify", partial(ReplaySection, workspace))
    workspace.add_action("Edit", "Add &loudspeakers", partial(start_adding, workspace))
    workspace.add_action("Tools", "Loudspeaker &signals…", partial(show_signals, workspace))
