"""Tables that can be read in several ways."""

from PySide6.QtWidgets import QRadioButton


def test_the_columns_of_an_unknown_table_are_assigned_by_hand(ui, tmp_path):
    (tmp_path / "list.csv").write_text("Kit,Across,Along\nB1,1.5,2\nB2,,\n")

    def assign(dialog):
        assert not ui.button("Import").isEnabled()
        for chooser, name in zip(dialog.choosers, ("id", "x", "x"), strict=True):
            chooser.setCurrentText(name)
        assert not ui.button("Import").isEnabled()
        dialog.choosers[2].setCurrentText("y")
        dialog.header.setValue(1)
        ui.press("Import", wait=False)

    def say_what_it_is(dialog):
        ui.press("Continue", wait=False)
        ui.in_dialog(assign)

    ui.open(step="Beacons")
    ui.in_dialog(say_what_it_is)
    ui.drop(tmp_path / "list.csv")
    assert [(b.id, b.position) for b in ui.document.venue.beacons] == [("B1", (1.5, 2.0)), ("B2", None)]


def test_a_question_has_no_default_answer_and_cancelling_imports_nothing(ui, tmp_path):
    (tmp_path / "list.csv").write_text('id,x,y\nB1,"1,500","2,250"\n')

    def choose(dialog):
        assert not ui.button("Import").isEnabled()
        dialog.findChildren(QRadioButton)[0].click()
        ui.press("Import", wait=False)

    ui.open(step="Beacons")
    ui.in_dialog(lambda dialog: dialog.reject())
    ui.drop(tmp_path / "list.csv")
    assert not ui.document.venue.beacons
    ui.in_dialog(choose)
    ui.drop(tmp_path / "list.csv")
    assert ui.document.venue.beacons[0].position in ((1.5, 2.25), (1500, 2250))
