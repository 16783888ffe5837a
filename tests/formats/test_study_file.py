import random
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from mineplan_gui.errors import InputError
from mineplan_gui.formats.study_file import read_study, write_study
from tests.shared_data import case_study

SAMPLE = Path(__file__).parent / "samples" / "format-1" / "study.toml"
TEXT = SAMPLE.read_text(encoding="utf-8")
SMALLEST = '[model]\npath = "values.txt"\nvalue = 1\n'


def saved(folder, text, encoding="utf-8", name="study.toml"):
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return path


def test_format_1_still_opens():
    study = read_study(SAMPLE)
    assert study.name == "Cerro Añil"
    assert study.model.grades == {"au": "au_*", "cu": "cu"}
    assert study.model.grid.size == (10, 15, 5)
    assert study.economics.elements["cu"].price_unit == "lb"
    assert study.slopes.angle == ((0, 45), (180, 40))
    assert study.shells.revenue_factors == (0.5, 0.75, 1, 1.25, 1.5)
    assert study.phases.tonnes == (2e4, 3e4)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_as_notepad_saves_it(tmp_path, encoding):
    assert read_study(saved(tmp_path, TEXT.replace("\n", "\r\n"), encoding)) == read_study(SAMPLE)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "cp1251") for name in ("Золотое месторождение", "Карьер", "ОЛИМПИАДА")),
        *((name, "gbk") for name in ("露天金矿", "一期")),
        *((name, "cp949") for name in ("금광", "1단계 설계")),
        *((name, "cp932") for name in ("菱刈鉱山", "ソース表")),
        *((name, "cp1252") for name in ("Conceição", "Bob’s “Álvaro”")),
        ("Βόρειο ορυχείο", "cp1253"),
    ],
)
def test_code_pages(tmp_path, name, encoding):
    assert read_study(saved(tmp_path, f'name = "{name}"\n{SMALLEST}', encoding)).name == name


def test_a_korean_name():
    study = read_study(Path(__file__).parents[1] / "faults/study-in-korean-code-page/study.toml")
    assert study.name == "북쪽 노천광"


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from(["cp950", "cp932", "cp874", "cp1250", "koi8-r"]))
def test_a_guessed_code_page_is_always_told(tmp_path_factory, seed, encoding):
    signs = random.Random(seed).randbytes(20).decode(encoding, errors="ignore")
    name = "Pit " + "".join(filter(str.isalpha, signs))
    path = saved(tmp_path_factory.getbasetemp(), f'name = "{name}"\n{SMALLEST}', encoding)
    assume(path.read_bytes().decode(errors="replace").count("\ufffd"))  # or it is UTF-8 as well
    try:
        (said,) = read_study(path).warnings
    except InputError as error:  # The second byte of a letter may read as a backslash.
        said = error.remedy
    assert "save the file as UTF-8" in said


def test_a_code_page_in_comments_alone_does_no_harm(tmp_path):
    assert not read_study(saved(tmp_path, f"# 북쪽 노천광\n{SMALLEST}", "cp949")).warnings


def test_an_error_about_garbled_text_tells_of_the_guess(tmp_path):
    for line, encoding in (
        ('name = "許功蓋"', "cp950"),
        ('slopes.no_mining.polygons = "Złoże"', "cp1250"),
    ):
        with pytest.raises(InputError, match="save the file as UTF-8"):
            read_study(saved(tmp_path, f"{line}\n{SMALLEST}", encoding))


def test_a_stray_byte_does_not_garble_the_rest(tmp_path):
    path = tmp_path / "study.toml"
    path.write_bytes(b"# 45\xb0\n" + f'name = "Conceição, São João"\n{SMALLEST}'.encode())
    assert read_study(path).name == "Conceição, São João"


def test_name_defaults_to_the_file_or_its_folder(tmp_path):
    assert read_study(saved(tmp_path, SMALLEST, name="north.toml")).name == "north"
    assert read_study(saved(tmp_path, SMALLEST)).name == tmp_path.name


def test_an_index_is_not_called_a_fraction(tmp_path):
    with pytest.raises(InputError, match=r"first_index: 2 cannot be used.* at most 1\.$"):
        read_study(saved(tmp_path, SMALLEST + "\n[model.grid]\nfirst_index = 2\n"))


@pytest.mark.parametrize(
    ("old", "new", "setting", "says"),
    [
        ("benches = 8", "benchs = 8", "slopes.benchs", 'Did you mean "benches"?'),
        ("[slopes]", "[slope]", "slope", 'Did you mean "slopes"?'),
        ("price = 4.0", "price = -4.0", "economics.elements.cu.price", "at least 0"),
        ("au = 0.9,", "au = 90,", "economics.processes.mill.recovery.au", "fraction"),
        ("format = 1", "format = 2\nnovelty = 1", "format", "A newer Mineplan is needed"),
        ('method = "sequential"', "max_lead = 2\nmin_lead = 4", "schedule.max_lead", "Raise"),
        ('"blocks.csv"', r'"C:\Users\me\blocks.csv"', None, "single quotes"),
        ('"blocks.csv"', r'"data\new.csv"', "model.path", "single quotes"),
        ('"blocks.csv"', "blocks.csv", None, "in quotes"),
        ('"blocks.csv"', "“blocks.csv”", None, "straight quotes"),
        ("mining_cost = 2.5", "mining_cost = 2,5", None, "decimal point"),
    ],
)
def test_a_fault_is_named_by_line(tmp_path, old, new, setting, says):
    path = saved(tmp_path, TEXT.replace(old, new))
    with pytest.raises(InputError) as caught:
        read_study(path)
    error = caught.value
    line = TEXT[: TEXT.index(old)].count("\n") + 1
    assert (error.file, error.line, error.setting) == (path, line, setting)
    assert says in error.advice


def test_a_missing_setting_points_to_its_table(tmp_path):
    with pytest.raises(InputError) as caught:
        read_study(saved(tmp_path, "format = 1\n\n[model]\nvalue = 1\n"))
    assert (caught.value.line, caught.value.setting) == (3, "model.path")


def test_a_missing_file_or_a_folder(tmp_path):
    saved(tmp_path, SMALLEST)
    with pytest.raises(InputError, match=r'Did you mean "study\.toml"'):
        read_study(tmp_path / "stduy.toml")
    with pytest.raises(InputError, match="not a folder"):
        read_study(tmp_path)


@pytest.mark.parametrize("text", [TEXT, SMALLEST, SMALLEST + "[economics.processes.mill]\n"])
def test_round_trip(tmp_path, text):
    study = read_study(saved(tmp_path, text))
    write_study(study, tmp_path / "copy.toml")
    assert read_study(tmp_path / "copy.toml") == study


@pytest.mark.parametrize("case", ["gold", "marvin", "copper"])
def test_the_cases_round_trip(tmp_path, case):
    study = read_study(case_study(case))
    write_study(study, tmp_path / "copy.toml")
    assert read_study(tmp_path / "copy.toml") == study
