"""Cut-offs, feed and stockpiles in a study file."""

import tomllib
from pathlib import Path

import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.formats.study_file import read_study, write_study
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.schema import PLANT
from mineplan_gui.settings.setting_text import describe_settings

GRADES = """\
[model]
path = "blocks.csv"
grades = { cu = "cu_*", as = "as_*" }
[economics]
mining_cost = 2
elements.cu = { grade_unit = "%", price = 4, price_unit = "lb" }
[economics.processes.mill]
cost = 9
recovery = { cu = 0.9 }
capacity = 3e6
"""
VALUES = '[model]\npath = "values.txt"\nvalue = 1\n[economics.processes.mill]\n'
EVERYTHING = f"""{GRADES}\
min_feed = [0, 2.4e6]
cut_off = {{ cu = [0.5, 0.3] }}
grade_limits = {{ as = [0, 150] }}
[economics.stockpiles.low]
[economics.stockpiles.high]
rehandling_cost = 0.2
capacity = 5e6
min_grade = {{ cu = 0.4 }}
[schedule]
mining_capacity = 9e6
cut_off = "optimised"
max_change = 0.2
"""
MILL, LOW = "economics.processes.mill", "economics.stockpiles.low"
PILE = f"[{LOW}]\n"


def read(folder: Path, text: str):
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return read_study(folder / "study.toml")


@pytest.mark.parametrize(
    ("text", "setting", "cause", "remedy"),
    [
        (GRADES + "min_feed = 4e6", f"{MILL}.min_feed", "above the capacity", "Lower the minimum"),
        (GRADES + 'min_feed = "2 Mt"', f"{MILL}.min_feed", "at least 0", "without quotes"),
        (GRADES + "min_fed = 1", f"{MILL}.min_fed", "no such setting", "min_feed"),
        (GRADES + "cut_off = 0.4", f"{MILL}.cut_off", "not named", "{ au = 1.2 }"),
        (GRADES + "cut_off = [0.5, 0.4]", f"{MILL}.cut_off", "not named", "{ au = 1.2 }"),
        (GRADES + "cut_off.cu = -1", f"{MILL}.cut_off.cu", "at least 0", "each period"),
        (GRADES + "cut_off.Cu = 1", f"{MILL}.cut_off.Cu", 'no grades for "Cu"', "cu"),
        (GRADES + "grade_limits = [0, 1]", f"{MILL}.grade_limits", "not named", "[0.0, 0.7]"),
        (GRADES + "grade_limits.as = 150", f"{MILL}.grade_limits.as", "two numbers", "lowest"),
        (GRADES + "grade_limits.as = [2, 1]", f"{MILL}.grade_limits.as", "two", "then the highest"),
        (GRADES + PILE + "capacity = 0", f"{LOW}.capacity", "0 cannot", "above 0"),
        (GRADES + PILE + "rehandling_cost = -1", f"{LOW}.rehandling_cost", "-1", "at least 0"),
        (GRADES + PILE + "min_grade = 0.3", f"{LOW}.min_grade", "not named", "{ au = 0.6 }"),
        (GRADES + "[economics.stockpiles.mill]", "economics.stockpiles.mill", "already", "another"),
        (GRADES + "[economics.stockpiles.dump]", "economics.stockpiles.dump", "already", "another"),
        (GRADES + '[schedule]\ncut_off = "optimized"', "schedule.cut_off", "cannot", "'optimised'"),
        (GRADES + "[schedule]\nmax_change = 20", "schedule.max_change", "at most 1", "as 0.10"),
        (GRADES + "[schedule]\nmax_change = 0.2", "schedule.max_change", "none", "mining_capacity"),
        (VALUES + "cut_off.au = 1", f"{MILL}.cut_off.au", "no grades", "Remove"),
        (VALUES + PILE + "min_grade.au = 1", f"{LOW}.min_grade.au", "no grades", "Remove"),
    ],
)
def test_an_error_names_the_file_line_setting_and_remedy(tmp_path, text, setting, cause, remedy):
    with pytest.raises(InputError) as raised:
        read(tmp_path, text)
    error = raised.value
    place = (tmp_path / "study.toml", text.count("\n") + 1, setting)
    assert (error.file, error.line, error.setting) == place
    assert cause in error.advice
    assert remedy in error.advice


def has_empty_table(data: dict) -> bool:
    return not data or any(has_empty_table(v) for v in data.values() if isinstance(v, dict))


@pytest.mark.parametrize("text", [EVERYTHING, VALUES + "min_feed = 1e6\n" + PILE, GRADES])
def test_a_written_study_reads_back_and_has_no_empty_table(tmp_path, text):
    study, copy = read(tmp_path, text), tmp_path / "copy.toml"
    write_study(study, copy)
    assert read_study(copy) == study
    assert not has_empty_table(tomllib.loads(copy.read_text(encoding="utf-8")))


def test_a_table_for_each_period_is_a_list_for_each_element(tmp_path):
    study = read(tmp_path, GRADES + "cut_off = [{ cu = 0.5 }, { cu = 0.3 }]")
    assert study.economics.processes["mill"].cut_off == {"cu": (0.5, 0.3)}


def test_only_what_is_set_is_listed(tmp_path):
    unset = describe_settings(read(tmp_path, GRADES))
    assert not [s for s in unset if s.section == PLANT or s.key == "schedule.max_change"]
    listed = describe_settings(read(tmp_path, EVERYTHING))
    assert [s[2:] for s in listed if s.section == PLANT] == [
        ("Minimum feed (mill)", "t/period", "0; 2,400,000"),
        ("Cut-off by hand (mill, Cu)", "%", "0.5; 0.3"),
        ("Feed grade limits (mill, As)", "", "0 to 150"),
        ("Rehandling cost (low)", "$/t", "0"),
        ("Capacity (low)", "t", "no limit"),
        ("Lowest grade (low, Cu)", "%", "best for NPV"),
        ("Rehandling cost (high)", "$/t", "0.2"),
        ("Capacity (high)", "t", "5,000,000"),
        ("Lowest grade (high, Cu)", "%", "0.4"),
    ]


def test_an_elements_last_entry_can_be_cleared(tmp_path):
    keys = (f"{MILL}.cut_off.cu", f"{MILL}.grade_limits.as", f"{MILL}.min_feed")
    cleared = with_values(read(tmp_path, EVERYTHING), {tuple(k.split(".")): None for k in keys})
    assert cleared.economics.processes == read(tmp_path, GRADES).economics.processes
