"""The first guess at tables of holes, and at their grades and domains."""

import zipfile

import pytest

from mineplan_gui.bundled import EXAMPLE_STUDY
from mineplan_gui.errors import InputError
from mineplan_gui.formats.tables.format_detection import read_table
from mineplan_gui.progress import Progress
from mineplan_gui.project.importing.hole_guesses import (
    guess_columns,
    guess_tables,
    looks_like_holes,
)
from mineplan_gui.settings.block_model import ReadingSettings
from tests.formats.drillholes.holes import ASSAYS, COLLARS, SURVEYS, TABLES
from tests.shared_data import shared_file

GEOLOGY = "hole,from,to,rock\nA,0,9,tuff\nA,9,20,dyke\nB,0,20,tuff\nC,0,20,tuff\n"
EVERY = TABLES | {"geology": GEOLOGY}


def saved(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return [folder / f"{name}.csv" for name in texts]


def stems(files):
    return {kind: file.stem for kind, file in guess_tables(files, Progress()).items()}


def rows(header, row, count=12):
    return header + "\n" + "".join(row(n) + "\n" for n in range(count))


def choices(folder, header, row):
    text = rows(f"hole,from,to,{header}", lambda n: f"A,{n},{n + 1},{row(n)}")
    return guess_columns({"assays": saved(folder, assays=text)[0]}, Progress())


def test_tables_are_told_by_their_content(tmp_path):
    files = saved(tmp_path, a=GEOLOGY, b=SURVEYS, c=ASSAYS, d=COLLARS, e="price\n1\n2\n")
    assert stems(files) == {"collars": "d", "surveys": "b", "assays": "c", "geology": "a"}


@pytest.mark.parametrize("picked", EVERY)
def test_a_lone_file_brings_the_tables_of_the_same_holes(tmp_path, picked):
    saved(tmp_path, **{f"north_{kind}": text for kind, text in EVERY.items()})
    saved(tmp_path, north_collar="hole,x,y,z\nP,1,2,3\nQ,4,5,6\n", damaged="\0\0")
    found = stems([tmp_path / f"north_{picked}.csv"])
    assert found == {kind: f"north_{kind}" for kind in EVERY}


def test_several_files_bring_no_others(tmp_path):
    collars, _, assays = saved(tmp_path, **TABLES)
    assert list(stems([collars, assays])) == ["collars", "assays"]


def test_one_archive_holds_them_all(tmp_path):
    with zipfile.ZipFile(packed := tmp_path / "holes.zip", "w") as archive:
        for number, text in enumerate(EVERY.values()):
            archive.writestr(f"{number}.csv", text)
    files = guess_tables([packed], Progress())
    assert files == dict.fromkeys(EVERY, packed)
    found = guess_columns(files, Progress())
    assert [grade.heading for grade in found.grades] == ["au"]
    assert [(d.table, d.codes) for d in found.domains] == [("geology", ("tuff", "dyke"))]


@pytest.mark.parametrize(
    ("header", "row", "kinds"),
    [
        ("hole,x,y,z,length,cu", lambda n: f"A,5,5,{-n},1,0.5", ["samples"]),
        ("hole,x,y,z,from,to,cu", lambda n: f"A,5,5,{-n},{n},{n + 1},0.5", ["samples"]),
        ("hole,x,y,z,from,to,cu", lambda n: f"A,5,5,9,{n},{n + 1},0.5", ["collars", "assays"]),
        ("hole,x,y,z,cu", lambda n: f"BH{n},{n},5,9,0.5", ["samples"]),
        ("hole,x,y,z,depth,azimuth,dip", lambda n: f"H{n},{n},5,9,80,0,-90", ["collars"]),
        ("hole,from,to,azimuth,dip", lambda n: f"A,{n},{n + 1},0,-90", ["surveys"]),
        ("hole,from,to,heavies", lambda n: f"A,{n},{n + 1},0.{n}", ["assays"]),
        ("hole,from,to,rock", lambda n: f"A,{n},{n + 1},tuff", ["geology"]),
    ],
)
def test_what_one_table_serves_as(tmp_path, header, row, kinds):
    assert list(stems(saved(tmp_path, table=rows(header, row)))) == kinds


def test_a_picked_file_that_cannot_be_read_is_refused(tmp_path):
    with pytest.raises(InputError) as raised:
        stems(saved(tmp_path, empty=""))
    assert raised.value.file.name == "empty.csv"


def test_grades_have_elements_units_and_shares(tmp_path):
    header = "SampleID,Au_rpt,AUPPM,Zn_cut,Fe2O3,Pb,SG,Recovery_pct"
    found = choices(
        tmp_path,
        header,
        lambda n: f"{7000 + n},{'1.5' * (n < 3)},{n / 2 or '<0.01'},0.1,8.5,450,2.7,98",
    )
    assert [(g.element, g.unit, g.assayed, g.is_main) for g in found.grades] == [
        ("au_2", "g/t", 0.25, False),
        ("au", "ppm", 1, True),
        ("zn", "%", 1, False),
        ("fe2o3", "%", 1, False),
        ("pb", "ppm", 1, False),
    ]


@pytest.mark.parametrize(
    ("header", "row", "main"),
    [
        ("Cu_pct,Au_gpt,Ag_gpt", lambda n: "0.5,0.4,1.5", ["cu", "au"]),
        ("Cu_pct,Au_gpt", lambda n: "0.5," + "0.9" * (n < 4), ["cu"]),
        ("Fe_pct,Cu_pct", lambda n: "6.5,0.1", ["cu"]),
        ("SiO2,Fe,P", lambda n: "6.5,58.5,0.05", ["fe"]),
        ("moisture,Li2O", lambda n: "3.5,1.2", ["li2o"]),
    ],
)
def test_only_what_would_be_sold_is_ticked(tmp_path, header, row, main):
    assert [g.element for g in choices(tmp_path, header, row).grades if g.is_main] == main


def test_a_mistyped_assay_hides_no_column(tmp_path):
    (grade,) = choices(tmp_path, "au", lambda n: "0.5" if n else "0.5.1").grades
    assert (grade.mean, grade.assayed) == (0.5, 11 / 12)


def test_domains_are_columns_of_a_few_codes(tmp_path):
    header = "au,sample,lab,ZONE,year"
    found = choices(tmp_path, header, lambda n: f"0.{n},S{n},{'PQ'[n % 2]},{10 + n // 4},2024")
    assert [domain.heading for domain in found.domains] == ["ZONE", "lab"]
    assert [grade.heading for grade in found.grades] == ["au"]


@pytest.mark.parametrize(
    ("text", "is_holes"),
    [
        *((text, True) for text in EVERY.values()),
        (rows("hole,x,y,z,length,cu", lambda n: f"A,5,5,{-n},1,0.5"), True),
        (rows("id,x,y,z,au", lambda n: f"{n},{n},5,5,1"), False),
        (rows("id,x,y,top,bottom", lambda n: f"{n},{n},5,9,1"), False),
        (rows("x,y,z,au,bhid,dist,azimuth,dip", lambda n: f"{n},5,5,1,H{n // 4},9,0,45"), False),
        (rows("xc,yc,zc,xinc,yinc,zinc,bhid", lambda n: f"{n},5,5,1,1,1,H{n}"), False),
    ],
)
def test_a_block_model_never_looks_like_holes(tmp_path, text, is_holes):
    table = read_table(saved(tmp_path, table=text)[0], ReadingSettings(), Progress())
    assert looks_like_holes(table) is is_holes


def test_the_example():
    files = guess_tables([EXAMPLE_STUDY.with_name("holes-surveys.csv")], Progress())
    assert {kind: file.name for kind, file in files.items()} == {
        kind: f"holes-{kind}.csv" for kind in TABLES
    }
    found = guess_columns(files, Progress())
    assert [(g.element, g.unit) for g in found.grades] == [("au", "g/t")]
    assert [domain.heading for domain in found.domains] == ["zone"]


@pytest.mark.parametrize(
    ("file", "kinds", "main", "domain"),
    [
        ("copper-creek/collar.csv", list(EVERY), ("cu", "%"), "rock class"),
        ("vale-iron/assays.csv", ["collars", "assays"], ("fe", "%"), "Lito_Final"),
        ("walker-lake/walker.dat", ["samples"], ("v", "ppm"), "T variable, indicator variable"),
    ],
)
def test_real_holes(file, kinds, main, domain):
    files = guess_tables([shared_file(f"drillholes/{file}")], Progress())
    assert list(files) == kinds
    found = guess_columns(files, Progress())
    assert [(g.element, g.unit) for g in found.grades if g.is_main] == [main]
    assert found.domains[0].heading == domain
