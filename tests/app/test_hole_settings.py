"""The settings panel on a study of drillholes."""

import pytest
from PySide6.QtWidgets import QComboBox, QLineEdit

from mineplan_gui.project.importing.hole_draft import HoleDraft
from mineplan_gui.project.sweeps.variations import variable_settings
from mineplan_gui.settings.study_edits import on_simulated_model

SPHERE = {"sill": 1.0, "ranges": [50, 50, 50]}
MODEL = {
    "path": "blocks.csv",
    "density": "sg",
    "grades": {"cu": "cu_pct"},
    "drillholes": {"collars": "c.csv", "assays": "a.csv", "grades": {"cu": "Cu", "au": "Au"}},
    "simulation": {
        "domain": "zone",
        "cap": {"cu": 3.0, "au": 9.0},
        "variogram": {"cu in oxide": SPHERE, "au": SPHERE},
    },
}
STUDY = HoleDraft("Holes", model=MODEL).study()


@pytest.fixture
def holes(desk):
    desk.show(STUDY)
    return desk


def test_elements_are_renamed_removed_and_added_throughout(holes):
    holes.menu("economics.elements.cu", "Rename…")
    holes.answer({"name": "copper"})
    holes.menu("economics.elements.au", "Remove")
    holes.click("Add element…")
    holes.answer({"name": "as", "grades": "As_ppm"})
    model = holes.study.model
    assert model.drillholes.grades == {"copper": "Cu", "as": "As_ppm"}
    assert (model.grades, model.simulation.cap) == ({"copper": "cu_pct"}, {"copper": 3.0})
    assert list(model.simulation.variogram) == ["copper in oxide"]
    assert list(holes.study.economics.elements) == ["copper"]


def test_only_the_blocks_settings_offer_their_columns(holes):
    assert isinstance(holes.panel.editor("model.drillholes.grades.cu"), QLineEdit)
    assert isinstance(holes.panel.editor("model.grades.au"), QComboBox)
    with pytest.raises(KeyError):
        holes.panel.row("model.(switch)")
    holes.type("model.path", "")
    assert (holes.study.model.density, holes.study.model.grades) == (None, {})
    assert isinstance(holes.panel.editor("model.density"), QLineEdit)


def test_caps_stay_as_assayed_and_variograms_go_with_their_domains(holes):
    holes.choose("economics.elements.au.grade_unit", "ppb")
    assert holes.panel.editor("model.simulation.cap.au").unit == "ppb"
    holes.type("model.simulation.domain", "rock")
    simulation = holes.study.model.simulation
    assert (simulation.cap["au"], simulation.variogram) == (9.0, {})
    assert not [spec for spec in variable_settings(holes.study) if spec.key[0] == "model"]


def test_another_metal_takes_its_own_starting_price():
    tables = MODEL["drillholes"] | {"grades": {"ni": "Ni"}}
    starting = HoleDraft(model={"drillholes": tables}).study()
    economics = on_simulated_model(STUDY, starting.model, starting).economics
    assert economics.elements == starting.economics.elements
    assert economics.processes["mill"].recovery == {"ni": 0.7}
    assert economics.mining_cost == STUDY.economics.mining_cost != starting.economics.mining_cost
