"""Where holes take their directions from, which way their dips count, and faulty surveys."""

import pytest

from tests.formats.drillholes.holes import COLLARS, SURVEYS, places, read, refusal, said

HEADER = "hole,depth,azimuth,dip\n"


def dipping(folder, written, **given):
    rows = "".join(f"{hole},0,90,{dip}\n" for hole, dip in zip("ABC", written, strict=True))
    return read(folder, surveys=HEADER + rows, **given)


@pytest.mark.parametrize(
    ("written", "down", "words"),
    [
        ([-60, -70, -90], [60, 70, 90], "are negative downward"),
        ([60, 70, 90], [60, 70, 90], "are positive downward"),
        ([-60, -70, 10], [60, 70, -10], "1 hole goes upward"),
        ([60, 70, -80], [60, 70, 80], "down whatever their sign"),
    ],
)
def test_the_sign_of_dips_is_worked_out_and_stated(tmp_path, written, down, words):
    holes = dipping(tmp_path, written)
    assert holes.surveys["dip"].tolist() == down
    assert words in said(holes)


def test_steep_holes_rise_from_underground(tmp_path):
    holes = dipping(tmp_path, [-60, -70, 80], collars=COLLARS.replace("1409.5", "1200"))
    assert holes.surveys["dip"].tolist() == [60, 70, -80]
    assert "start underground" in said(holes)


def test_the_setting_overrules_the_guess(tmp_path):
    holes = dipping(tmp_path, [60, 70, -80], dips="negative down")
    assert holes.surveys["dip"].tolist() == [-60, -70, 80]


def test_zenith_angles_are_from_the_vertical(tmp_path):
    surveys = "hole,depth,azimuth,Зенитный угол\nA,0,90,30\nB,0,,0\nC,0,90,100\n"
    holes = read(tmp_path, surveys=surveys)
    assert holes.surveys["dip"].tolist() == [60, 90, -10]
    assert "zenith" in said(holes)


def test_dips_that_may_be_from_the_vertical_are_named(tmp_path):
    assert places(dipping(tmp_path, [0, 5, 30]), "nearly level") == [("A", 2), ("B", 3)]


def test_of_several_azimuths_the_one_that_was_used_is_stated(tmp_path):
    holes = read(tmp_path, surveys="hole,depth,Mag_Azimuth,NAT_Azimuth,dip\nA,0,80,90,-60\n")
    assert holes.surveys["azimuth"].tolist() == [90]
    assert '"NAT_Azimuth" was used, not column "Mag_Azimuth"' in said(holes)


def test_directions_from_each_interval(tmp_path):
    assays = "hole,from,to,az,dip,au\nA,0,10,90,-60,1\nA,10,20,92,-58,1\n"
    holes = read(tmp_path, surveys=None, assays=assays)
    assert holes.surveys.to_numpy().tolist() == [["A", 5, 90, 60], ["A", 15, 92, 58]]
    assert places(holes, "no survey") == [("B", 3), ("C", 4)]


def test_directions_from_collars_that_have_dates_of_start_and_end(tmp_path):
    rows = (f"{h},{50 * n},0,9,45,-50,2024-03-01,2024-03-09\n" for n, h in enumerate("ABC"))
    holes = read(tmp_path, surveys=None, collars="hole,x,y,z,azi,dip,start,end\n" + "".join(rows))
    assert holes.surveys.to_numpy().tolist() == [[hole, 0, 45, 50] for hole in "ABC"]


def test_collars_and_assays_in_one_table(tmp_path):
    table = "hole,x,y,z,az,dip,from,to,au\nA,5,5,9,90,-60,0,2,1\nA,5,5,9,90,-60,2,4,3\n"
    holes = read(tmp_path, collars=table, assays=table, surveys=None)
    assert not holes.findings
    assert holes.names.tolist() == ["A"]
    assert holes.surveys["dip"].tolist() == [60, 60]


def test_without_directions_holes_are_said_to_be_vertical(tmp_path):
    holes = read(tmp_path, surveys=None)
    assert holes.surveys.empty
    assert "every hole was taken as vertical" in said(holes)


def test_holes_without_a_survey_or_without_one_at_the_collar(tmp_path):
    holes = read(tmp_path, surveys=HEADER + "A,0,90,-60\nB,10,90,-60\n")
    assert places(holes, "no survey.") == [("C", 4)]
    assert places(holes, "no survey at depth 0") == [("B", 3)]


@pytest.mark.parametrize(
    ("row", "words", "is_used"),
    [
        ("A,50,96,-57", "past the end", True),
        ("A,10,92,-120", "impossible dip", False),
        ("A,10,920,-60", "impossible dip", False),
        ("A,10,,-60", "lacks a depth", False),
        ("A,20,96,-57", "repeats a depth", False),
        ("A,10,272,-59", "rules out", False),
        ("B,10,270,-30", "more sharply than rods bend", True),
        ("Z,0,0,-90", "no collar", False),
    ],
)
def test_a_faulty_survey(tmp_path, row, words, is_used):
    holes = read(tmp_path, surveys=f"{SURVEYS}{row}\n")
    assert places(holes, words) == [(row[0], 6)]
    assert len(holes.surveys) == 4 + is_used


def test_azimuths_under_the_heading_of_dips_are_refused(tmp_path):
    error = refusal(tmp_path, surveys=HEADER + "A,0,-60,180\nB,0,-60,270\nC,0,-60,135\n")
    assert (error.line, error.setting) == (2, "model.drillholes.columns.dip")
