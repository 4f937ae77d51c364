from dataclasses import replace

import numpy as np
import pytest

from surveyor.model.survey import Survey
from surveyor.model.tables import Tables
from tests.positioning import scenes


@pytest.fixture
def step(ui):
    ui.open(scenes.survey(), "Tables")
    ui.press("Build tables")
    return ui.workspace.step


def test_an_empty_step_leads_to_what_is_missing(ui):
    ui.open(Survey(scenes.SCENE.venue, (scenes.SCENE.walk()[0],)), "Tables")
    assert "No tables yet" in ui.text
    ui.press("Go to Locate")
    assert ui.workspace.step.title == "Locate"


def test_heat_maps_have_a_key_with_units_and_follow_the_selection(ui, step):
    assert ui.standing("Tables").state == "done"
    assert step.key.isVisible()
    assert step.key.caption == "Expected error, m"
    for kind in ("Number heard", "Dilution of precision"):
        ui.press(kind)
        assert step.heat.heat.title == kind
    ui.click(ui.document.venue.beacon("A4").position)
    assert step.heat.heat.title == "Signal of A4"
    ui.canvas.pointed.emit(10.0, 10.0)
    assert step.key.caption == f"Signal of A4: {step.heat.heat.at(10, 10)[0]:.1f} dBm"
    ui.step("Verify")
    assert not step.key.isVisible()


def test_a_cell_is_shown_on_the_plan_overridden_reset_and_undone(ui, step):
    ui.panel.tabs.setCurrentIndex(1)
    ui.click_cell(ui.panel.cells, 0, 1)
    ui.type("40")
    ui.keys("Return")
    assert [cell.probability for cell in ui.document.project.load().venue.route_overrides] == [0.4]
    assert "Aisle 2 40%" in [label.text for label in step.chances.labels]
    assert ui.standing("Tables").state == "done"
    ui.type("140")
    ui.keys("Return")
    assert "between 0 and 100%" in ui.notice
    ui.press("Reset cell")
    assert ui.document.venue.route_overrides == ()
    ui.keys("Ctrl+Z")
    assert ui.panel.matrix.index(0, 1).data() == "40*"


def test_a_new_threshold_or_a_changed_survey_asks_for_building_again(ui, step, tmp_path):
    ui.panel.threshold.setValue(-85)
    ui.press("Build again")
    assert ui.document.result(Tables).routes.threshold_dbm == -85
    ui.answer(tmp_path / "routes.csv")
    ui.menu("Route-existence table")
    assert np.loadtxt(tmp_path / "routes.csv", delimiter=",", skiprows=1, usecols=4).max() == -85
    ui.document.edit(
        "Switch off", ui.document.survey.with_walks(replace(ui.document.survey.walks[0], enabled=False))
    )
    assert ui.standing("Tables").state == "stale"
    assert "Out of date" in ui.text
