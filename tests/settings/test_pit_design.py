import pytest

from mineplan_gui.bundled import PAPER_STUDY
from mineplan_gui.errors import InputError
from mineplan_gui.formats.study_file import read_study, write_study
from mineplan_gui.project.sweeps.running import case_key
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.pit_design import PitDesign
from mineplan_gui.settings.setting_text import describe_settings

EXAMPLE = read_study(PAPER_STUDY)
SWITCH, EXIT = ("pit_design",), ("pit_design", "exit")


def with_text(tmp_path, text):
    path = tmp_path / "study.toml"
    path.write_text(f"{PAPER_STUDY.read_text(encoding='utf-8')}\n{text}\n", encoding="utf-8")
    return read_study(path)


def test_an_empty_table_asks_for_designs_and_is_saved(tmp_path):
    study = with_text(tmp_path, "[pit_design]")
    assert study.pit_design == PitDesign()
    for each in (study, EXAMPLE):
        write_study(each, tmp_path / "saved.toml")
        assert read_study(tmp_path / "saved.toml") == each


def test_a_value_switches_designs_on_and_clearing_one_does_not():
    assert with_values(EXAMPLE, {EXIT: None}) == EXAMPLE
    fixed = with_values(EXAMPLE, {EXIT: [1.0, 2.0]})
    assert with_values(fixed, {SWITCH: True}).pit_design == PitDesign(exit=(1, 2))
    assert with_values(fixed, {SWITCH: False}) == EXAMPLE
    assert case_key("sum", fixed) != case_key("sum", with_values(fixed, {EXIT: None}))
    assert not [each for each in describe_settings(EXAMPLE) if each.section == "Pit design"]


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("ramp_gradient = 10", "write 10 % as 0.10"),
        ("exit = [500]", "Give two: x, y."),
        ("ramp_widht = 20", 'Did you mean "ramp_width"'),
        ("zones.oxide.face_angle = 60", 'no slope zone "oxide"'),
    ],
)
def test_a_wrong_setting_is_told_at_its_line(tmp_path, line, advice):
    with pytest.raises(InputError, match=advice) as raised:
        with_text(tmp_path, f"[pit_design]\n{line}")
    lines = (tmp_path / "study.toml").read_text(encoding="utf-8").splitlines()
    assert lines[raised.value.line - 1] == line
