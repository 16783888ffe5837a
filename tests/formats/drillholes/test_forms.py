"""The same holes are read from any format, in any language, under any vendor's headings."""

import gzip
import io
import zipfile

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mineplan_gui.errors import InputError
from mineplan_gui.formats.drillholes import row_limit
from mineplan_gui.formats.drillholes.reading import read_holes
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ModelSettings
from tests.formats.drillholes.holes import ASSAYS, COLLARS, TABLES, places, read, refusal, said

FRAMES = {kind: pd.read_csv(io.StringIO(text)) for kind, text in TABLES.items()}
# The hole, x, y and z; a survey's depth, azimuth and dip; from and to.
HEADINGS = {
    "Datamine": "BHID,XCOLLAR,YCOLLAR,ZCOLLAR,AT,BRG,DIP,FROM,TO",
    "Surpac": "hole_id,x,y,z,depth,azimuth,dip,depth_from,depth_to",
    "Micromine": "HOLE,EAST,NORTH,RL,SDEPTH,AZIM,INCL,FROM,TO",
    "GEMS": "HOLE-ID,LOCATIONX,LOCATIONY,LOCATIONZ,DISTANCE,AZIMUTH,DIP,FROM,TO",
    "acQuire": "HOLEID,EAST,NORTH,RL,DEPTH,AZIMUTH,DIP,SAMPFROM,SAMPTO",
    "DataShed": "Hole_ID,NAT_East,NAT_North,NAT_RL,Depth,NAT_Azimuth,Dip,mFrom,mTo",
    "units": "Hole,Easting (m),Northing (m),Elevation (m),Depth_m,Azimuth_deg,Dip (°),From_m,To_m",
    "Spanish": "Sondaje,Este,Norte,Cota,Profundidad,Azimut,Inclinación,Desde,Hasta",
    "Portuguese": "Furo,Leste,Norte,Cota,Prof,Azimute,Mergulho,De,Até",
    "French": "Sondage,Est,Nord,Altitude,Profondeur,Azimut,Pendage,De,À",
    "German": "Bohrung,Rechtswert,Hochwert,Höhe,Teufe,Richtung,Neigung,Von,Bis",
    "Russian": "Скважина,Восток,Север,Отметка,Глубина,Азимут,Угол наклона,От,До",
    "Turkish": "Kuyu No,Doğu,Kuzey,Kot,Derinlik,Azimut,Eğim,Başlang\u0131ç,Bitiş",
    "Chinese": "钻孔编号,东坐标,北坐标,高程,测点深度,方位角,倾角,自,至",
}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return read(tmp_path_factory.mktemp("plain"))


def assert_same(holes, plain):
    assert not holes.findings
    for table in ("collars", "surveys", "intervals"):
        assert_frame_equal(getattr(holes, table), getattr(plain, table))


def headed(line):
    hole, *names = line.split(",")
    own = {"collars": names[:3], "surveys": names[3:6], "assays": [*names[6:], "au"]}
    return {kind: FRAMES[kind].set_axis([hole, *own[kind]], axis=1) for kind in own}


def as_texts(frames):
    return {kind: frame.to_csv(index=False) for kind, frame in frames.items()}


def test_plain_tables_are_read_as_written(plain):
    assert plain.collars.iloc[0, :4].tolist() == ["A", 482510.5, 6731400.5, 1410.5]
    assert plain.surveys["dip"].tolist() == [60.5, 58, 70, 90]
    assert plain.intervals["depth_to"].tolist() == [10.5, 20, 20, 20]
    assert plain.grades["au"].tolist() == [0.25, 1.5, 2.5, 0.75]
    assert plain.remarks[0] == "Read 3 collars, and 4 intervals in 3 holes."


@pytest.mark.parametrize("style", HEADINGS)
def test_headings_are_known(tmp_path, plain, style):
    assert_same(read(tmp_path, **as_texts(headed(HEADINGS[style]))), plain)


@pytest.mark.parametrize(
    ("style", "options"),
    [
        ("Spanish", {"sep": ";", "decimal": ",", "encoding": "cp1252"}),
        ("Russian", {"sep": ";", "decimal": ",", "encoding": "cp1251"}),
        ("Chinese", {"sep": "\t", "encoding": "utf-16"}),
        ("Datamine", {"sep": " "}),
        ("Surpac", {"compression": "gzip"}),
    ],
)
def test_text_in_any_dialect(tmp_path, plain, style, options):
    for kind, frame in headed(HEADINGS[style]).items():
        frame.to_csv(tmp_path / kind, index=False, **options)
    assert_same(read(tmp_path, **{kind: tmp_path / kind for kind in TABLES}), plain)


def test_parquet(tmp_path, plain):
    for kind, frame in FRAMES.items():
        frame.to_parquet(tmp_path / kind)
    assert_same(read(tmp_path, **{kind: tmp_path / kind for kind in TABLES}), plain)


def test_one_workbook_holds_every_table(tmp_path, plain):
    with pd.ExcelWriter(book := tmp_path / "holes.xlsx", engine="xlsxwriter") as writer:
        for number, frame in enumerate(FRAMES.values()):
            frame.to_excel(writer, sheet_name=f"Sheet{number}", index=False)
    assert_same(read(tmp_path, **dict.fromkeys(TABLES, book)), plain)


def test_one_zip_holds_every_table_though_the_assays_repeat_the_collars(tmp_path, plain):
    frames = FRAMES | {"assays": FRAMES["assays"].merge(FRAMES["collars"])}
    with zipfile.ZipFile(packed := tmp_path / "holes.zip", "w") as archive:
        archive.writestr("readme.txt", "The holes of 2024.")
        for number, text in enumerate(as_texts(frames).values()):
            archive.writestr(f"export/{number}.csv", text)
    assert_same(read(tmp_path, **dict.fromkeys(TABLES, packed)), plain)


def test_unknown_headings_are_asked_for_and_can_be_given(tmp_path, plain):
    unknown = "tag,a1,a2,a3,b1,b2,b3,c1,c2"
    tables = as_texts(headed(unknown))
    error = refusal(tmp_path, **tables)
    assert (error.file.name, error.setting) == ("collars.csv", "model.drillholes.columns.hole")
    assert "tag, a1, a2, a3" in error.remedy
    roles = "hole x y z depth azimuth dip depth_from depth_to"
    columns = dict(zip(roles.split(), unknown.split(","), strict=True))
    assert_same(read(tmp_path, **tables, columns=columns), plain)


def test_a_given_heading_that_no_table_has_is_refused(tmp_path):
    error = refusal(tmp_path, columns={"azimuth": "azimut"})
    assert error.setting == "model.drillholes.columns.azimuth"
    assert "azimuth" in error.remedy


def test_depths_in_feet_are_converted(tmp_path):
    holes = read(tmp_path, assays=ASSAYS.replace("from,to", "From (ft),To (ft)"))
    assert holes.intervals["depth_to"].max() == holes.surveys["depth"].max() == 6.096
    assert "converted to metres" in said(holes)


def test_a_length_stands_for_the_to(tmp_path):
    holes = read(tmp_path, assays="hole,from,length,au\nA,0,0.1,1\nA,0.1,0.2,2\nA,0.3,1,3\n")
    assert holes.intervals["depth_to"].tolist() == [0.1, 0.3, 1.3]


def test_names_match_whatever_their_case_and_spaces(tmp_path, plain):
    assert_same(read(tmp_path, assays=ASSAYS.replace("\nA,", "\n a ,")), plain)


def test_numbers_are_names(tmp_path):
    collars = "hole,x,y,z\n007,0,0,9\n12,50,0,9\n1.10,0,50,9\n1.1,50,50,9\n"
    assays = "hole,from,to,au\n7,0,1,1\n12.0,0,1,2\n1.10,0,1,3\n1.1,0,1,4\n"
    holes = read(tmp_path, collars=collars, assays=assays, surveys=None)
    assert holes.intervals["hole"].tolist() == ["007", "12", "1.10", "1.1"]
    assert holes.grades["au"].tolist() == [1, 2, 3, 4]
    # Under a heading that block models have too they are read as numbers, so two collars clash.
    holes = read(tmp_path, collars=collars.replace("hole", "id"), assays=assays, surveys=None)
    assert places(holes, "another position") == [("1.1", 5)]


def test_a_hole_named_on_its_first_row_alone(tmp_path, plain):
    holes = read(tmp_path, assays=ASSAYS.replace("A,10.5", ",10.5"))
    assert places(holes, "names no hole") == [("A", 3)]
    assert_frame_equal(holes.intervals, plain.intervals)


def test_a_row_that_looks_like_a_comment_is_not_passed_over_in_silence(tmp_path):
    assert "passed over: 3." in said(read(tmp_path, collars=COLLARS.replace("B", "#2")))


def test_tables_joined_end_to_end(tmp_path, plain):
    assert_same(read(tmp_path, assays=ASSAYS.replace("B,", "hole,from,to,au\nB,")), plain)


def test_domain_codes_fold_case(tmp_path):
    assays = "hole,from,to,au,zone\nA,0,1,1,Ox\nA,1,2,1,OX.\nB,0,1,1,Ox\nC,0,1,1,\n"
    holes = read(tmp_path, assays=assays, domain="zone")
    assert holes.intervals["domain"].tolist() == ["Ox", "Ox", "Ox", ""]
    assert "OX. as Ox" in said(holes)


def test_geology_cuts_the_assays(tmp_path):
    geology = "hole,from,to,rock\nB,0,20,andesite\nB,5,6,dyke\n"
    holes = read(tmp_path, geology=geology, domain="rock")
    own = holes.intervals.query("hole == 'B'")
    assert own["depth_to"].tolist() == [5, 6, 20]
    assert own["domain"].tolist() == ["andesite", "dyke", "andesite"]
    assert own["grade_au"].tolist() == [2.5] * 3
    assert places(holes, "geology overlaps") == [("B", 3)]


def test_geology_is_not_read_without_a_domain(tmp_path):
    assert "geology was not used" in said(read(tmp_path, geology="no,such\n1,2\n"))


@pytest.mark.parametrize(
    ("given", "file", "line", "setting"),
    [
        ({"assays": ASSAYS.replace("2.5", "2.5.1")}, "assays.csv", 4, "grades.au"),
        ({"collars": COLLARS.replace("1412.5", "14l2")}, "collars.csv", 3, "columns.z"),
        ({"assays": "hole,from,to,au\nP,0,1,1\n"}, "assays.csv", 2, "assays"),
        ({"assays": "hole,from,to,au\nA,1,0,1\n"}, "assays.csv", None, "assays"),
        ({"assays": "hole,from,to,au\nA,0,1,-99\n"}, "assays.csv", None, "grades.au"),
        ({"grades": {"cu": "cu"}}, "assays.csv", None, "grades.cu"),
        ({"surveys": "lost.csv"}, "lost.csv", None, "surveys"),
        ({"collars": ASSAYS}, "collars.csv", None, "columns.x"),
    ],
)
def test_bad_input_is_refused_at_its_place(tmp_path, given, file, line, setting):
    error = refusal(tmp_path, **given)
    assert (error.file.name, error.line) == (file, line)
    assert error.setting == f"model.drillholes.{setting}"


def test_an_empty_file_is_not_called_a_block_model(tmp_path):
    assert "block" not in str(refusal(tmp_path, assays="\n")).replace(str(tmp_path), "")


@pytest.mark.parametrize("form", ["text", "gzip", "parquet"])
def test_too_many_rows_are_refused_unread(tmp_path, monkeypatch, form):
    monkeypatch.setattr(row_limit, "MOST_ROWS", 100)
    frame, file = pd.DataFrame({"x": range(2000), "y": 0, "au": 1}), tmp_path / "samples"
    text = frame.to_csv().encode()
    file.write_bytes({"text": text, "gzip": gzip.compress(text)}.get(form) or frame.to_parquet())
    holes = {"samples": "samples", "grades": {"au": "au"}}
    settings = ModelSettings.model_validate({"density": 2.7, "drillholes": holes})
    with pytest.raises(InputError, match="more than the 100 rows"):
        read_holes(settings, tmp_path, Progress(), lambda *_: pytest.fail("It was read."))


def test_the_limit_on_rows_is_exact(tmp_path, monkeypatch):
    monkeypatch.setattr(row_limit, "MOST_ROWS", 4)
    assert len(read(tmp_path).intervals) == 4
    assert refusal(tmp_path, assays=ASSAYS + "C,20,21,1\n").file.name == "assays.csv"
