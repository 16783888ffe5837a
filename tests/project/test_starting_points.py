import pytest

from mineplan_gui.progress import Progress
from mineplan_gui.project.importing.column_guesses import element_in
from mineplan_gui.project.importing.starting_points import starting_economics
from mineplan_gui.project.opening import guessed_project, inspect_file, project_for
from mineplan_gui.project.scenarios import placeholder_note
from mineplan_gui.settings.editing import with_values
from tests.formats.reading import as_csv, box


def bare(folder, names, *fields):
    (path := folder / "model.csv").write_text(
        as_csv(f"x,y,z,{names}", [[*row[:3], *fields] for row in box()])
    )
    return path


@pytest.mark.parametrize(
    ("name", "grade", "unit", "cut_offs"),
    [
        ("au", 1.2, "oz", (0.2, 0.5)),
        ("cu", 0.5, "lb", (0.1, 0.3)),
        ("ni", 0.6, "t", (0.1, 0.4)),
        ("fe", 55, "t product", (10, 30)),
    ],
)
def test_each_trade_starts_in_its_own_units(tmp_path, name, grade, unit, cut_offs):
    path = bare(tmp_path, f"{name},density", grade, 3)
    scenario = guessed_project(path, Progress())[0].current
    economics = scenario.study.economics
    assert economics.elements[name].price_unit == unit
    assert cut_offs[0] < economics.cut_off("mill", name) < cut_offs[1]
    assert (("economics", "elements", name, "payable") in scenario.placeholders) == (name == "ni")
    facts = inspect_file(path, Progress())
    assert (facts["guesses"][-1], facts["warnings"]) == (placeholder_note(scenario), [])


def test_gangue_is_not_sold():
    names = [element_in(heading) for heading in ("FE", "SI", "P_pct", "Al2O3", "S", "As (ppm)")]
    assert names == ["fe", "si", "p", "al2o3", "s", "as"]
    assert list(starting_economics(dict.fromkeys(names, "%"))["elements"]) == ["fe"]
    assert starting_economics({"al2o3": "%"})["elements"]["al2o3"]["price"] == 0


@pytest.mark.parametrize(
    ("name", "is_class"), [("RES_CAT", True), ("Class", True), ("zone", False)]
)
def test_a_column_of_resource_classes(tmp_path, name, is_class):
    project = project_for(bare(tmp_path, f"au,{name}", 1.2, "Inferred"), Progress())
    assert project.current.study.economics.class_column == (name if is_class else None)


def test_the_note_names_what_is_left(tmp_path):
    scenario = guessed_project(bare(tmp_path, "value", 500), Progress())[0].current
    assert placeholder_note(scenario).endswith("own figure: Slope angle.")
    for angle, is_left in (
        ([[0, 45], [180, 45]], True),
        ([[0, 45], [180, 40]], False),
        (50, False),
    ):
        edited = scenario.with_study(with_values(scenario.study, {("slopes", "angle"): angle}))
        assert bool(placeholder_note(edited)) == is_left
