import pytest
import xlsxwriter

from mineplan_gui.errors import InputError
from mineplan_gui.formats.price_path_file import read_price_paths
from mineplan_gui.formats.study_file import read_study, write_study
from mineplan_gui.progress import Progress
from mineplan_gui.settings.risk import PricePaths
from tests.planning.building import deposit
from tests.planning.on_disk import saved

PATHS = ((10.0, 11.5, 12.0), (9.0, 8.0, 7.5))


def read(folder, text, **settings):
    (folder / "paths.csv").write_text(text, encoding="utf-8")
    return read_price_paths(folder / "paths.csv", PricePaths(**settings), Progress())


@pytest.mark.parametrize(
    "text",
    [
        "period,a,b\n1,10,9\n2,11.5,8\n3,12,7.5\n",
        "Jahr;Hoch;Tief\n2027;10;9\n2028;11,5;8\n2029;12;7,5\n",
        "a,b,year\n10,9,1\n11.5,8,2\n12,7.5,3\n",
        "year,a,b,Avg,Note\n1,10,9,9.5,x\n2,11.5,8,9.75,\n3,12,7.5,9.75,x\nSum,33.5,24.5,29,\n",
        "Case,Price,Price,Price\npath,2027,2028,2029\nours,10,11.5,12\nbank,9,8,7.5\n",
        "High,Low\n10,9\n11.5,8\n12,7.5\n",
        ",bank,ours\nFY27,10,9\nFY28,11.5,8\nFY29,12,7.5\n",
        "year,1,2\n2027,10,9\n2028,11.5,8\n2029,12,7.5\n",
        "2027,10,9\n2028,11.5,8\n2029,12,7.5\n",
        "path,2027,2028,2029\n1,10,11.5,12\n2,9,8,7.5\n",
        "path,1,2,3\nours,10,11.5,12\nbank,9,8,7.5\n",
        ",2027,2028,2029\nours,10,11.5,12\nbank,9,8,7.5\n",
        "2027,2028,2029\n10,11.5,12\n9,8,7.5\n",
        "Year,2027,2028,2029\nHigh,10,11.5,12\nLow,9,8,7.5\n",
        "Year,1,2,3\nHigh,10,11.5,12\nLow,9,8,7.5\n",
        "Scenario,High,Low\n2027,10,9\n2028,11.5,8\n2029,12,7.5\n",
        "Year 1\tYear 2\tYear 3\n10\t11.5\t12\n9\t8\t7.5\n",
    ],
)
def test_the_headings_tell_which_way_the_paths_run(tmp_path, text):
    assert read(tmp_path, text) == PATHS


def test_bare_numbers_need_the_layout(tmp_path):
    with pytest.raises(InputError, match="layout"):
        read(tmp_path, "10,11.5,12\n9,8,7.5\n")
    assert read(tmp_path, "10,11.5,12\n9,8,7.5\n", layout="rows") == PATHS
    assert read(tmp_path, "10,9\n11.5,8\n12,7.5\n", layout="columns") == PATHS


@pytest.mark.parametrize(
    "text", ["price\n10\n11.5\n12\n", "10,11.5,12\n", "year,au\n1,10\n2,11.5\n3,12\n"]
)
def test_one_path(tmp_path, text):
    assert read(tmp_path, text) == PATHS[:1]


def test_a_path_may_end_early(tmp_path):
    assert read(tmp_path, "year,a,b\n1,10,9\n2,11,\n") == ((10, 11), (9,))


def test_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "paths.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(
            [("Case", 2027, 2028, 2029), ("a", *PATHS[0]), ("b", *PATHS[1])]
        ):
            sheet.write_row(row, 0, cells)
    assert read_price_paths(tmp_path / "paths.xlsx", PricePaths(), Progress()) == PATHS


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("year,a,b\n1,10,9\n2,,8\n3,12,7\n", 3, '"a", a price is missing'),
        ("path,2027,2028\nx,10,9\ny,11,-8\n", 3, "-8 is no price"),
        ("year,a,b\n1,10,9\n2,11,8\n3,12,tbd\n", 4, '"tbd" is not a number'),
        ("year,a,b\n2027,10,9\n2029,11,8\n2030,12,7\n", 3, "2029 follows 2027"),
        ("year,a,b\n2029,10,9\n2028,11,8\n", 3, "2028 follows 2029"),
        ("path,weight,y1,y2\nx,0.3,10,9\ny,0.7,11,8\n", None, "equally likely"),
        ("path,2027,2028,2029\n", None, "no prices"),
        ("2029,2028,2027,path\n12,11,10,x\n7,8,9,y\n", None, "2028 follows 2029"),
        ("no prices here\n", None, "a path in each row"),
    ],
)
def test_faults_are_named(tmp_path, text, line, words):
    with pytest.raises(InputError) as raised:
        read(tmp_path, text)
    assert (raised.value.file.name, raised.value.line) == ("paths.csv", line)
    assert words in str(raised.value)


def test_a_study_needs_the_file_only_once(tmp_path):
    paths = {"table": "paths.csv", "layout": "rows"}
    path = saved(tmp_path, deposit(shape=(2, 3, 3)), risk={"price_paths": paths})
    with pytest.raises(InputError) as raised:
        read_study(path)
    assert raised.value.setting == "risk.price_paths.table"
    (tmp_path / "paths.csv").write_text("10,11.5,12\n9,8,7.5\n")
    write_study(read_study(path), path)
    (tmp_path / "paths.csv").unlink()
    assert read_study(path).risk.price_paths == PricePaths(table=PATHS)
