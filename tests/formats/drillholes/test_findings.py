"""Each fault of collars, intervals and assays is named by hole and line, and is dealt with."""

import numpy as np
import pytest

from mineplan_gui.errors import InputError
from tests.formats.drillholes.holes import ASSAYS, COLLARS, places, read, refusal


def spans(holes, hole):
    own = holes.intervals[holes.intervals["hole"] == hole]
    return own[["depth_from", "depth_to", "grade_au"]].to_numpy().tolist()


def with_collars(folder, *rows):
    """More holes, named from D, each with an assay."""
    names = "DEFGH"[: len(rows)]
    collars = "".join(f"{name},{row}\n" for name, row in zip(names, rows, strict=True))
    assays = "".join(f"{name},0,1,1\n" for name in names)
    return read(folder, collars=COLLARS + collars, assays=ASSAYS + assays, surveys=None)


def assayed(folder, *fields, heading="au", **given):
    rows = "".join(f"A;{n};{n + 1};{field}\n" for n, field in enumerate(fields))
    return read(folder, assays=f"hole;from;to;{heading}\n{rows}", grades={"au": heading}, **given)


def test_an_overlap_counts_once(tmp_path):
    holes = read(tmp_path, assays=ASSAYS + "B,18,22,0.5\nC,0,20,0.75\n")
    assert places(holes, "overlap") == [("B", 6), ("C", 7)]
    assert spans(holes, "B") == [[0, 18, 2.5], [18, 20, 1.5], [20, 22, 0.5]]
    assert spans(holes, "C") == [[0, 20, 0.75]]


def test_intervals_within_a_longer_one(tmp_path):
    holes = read(tmp_path, assays=ASSAYS + "B,2,3,0.5\nB,5,6,\n")
    assert places(holes, "overlaps") == [("B", 6)]
    assert places(holes, "within a longer") == [("B", 7)]
    assert sum((to - top) * grade for top, to, grade in spans(holes, "B")) == 19 * 2.5 + 1.5


@pytest.mark.parametrize(
    ("row", "words", "hole"),
    [
        ("B,25,25,9", "ends at or above", "B"),
        ("B,25,22,9", "ends at or above", "B"),
        ("B,,22,9", "possible from or to", "B"),
        ("B,20,99999,9", "possible from or to", "B"),
        ("Z,0,1,9", "no collar", "Z"),
        (",0,1,9", "names no hole", ""),
    ],
)
def test_an_interval_that_cannot_be_placed_is_left_out(tmp_path, row, words, hole):
    holes = read(tmp_path, assays=f"{ASSAYS}{row}\n")
    assert places(holes, words) == [(hole, 6)]
    assert holes.grades["au"].tolist() == [0.25, 1.5, 2.5, 0.75]


@pytest.mark.parametrize(("unassayed", "done"), [("ignore", "ignored"), ("zero", "barren")])
def test_a_gap(tmp_path, unassayed, done):
    holes = read(tmp_path, assays=ASSAYS + "B,25,26,1\n", unassayed=unassayed)
    assert places(holes, "after a gap") == [("B", 6)]
    assert done in holes.findings[0].action


def test_an_interval_past_the_stated_depth_is_used(tmp_path):
    collars = "hole,x,y,z,max_depth\nA,0,0,9,20\nB,50,0,9,15\nC,0,50,9,\n"
    holes = read(tmp_path, collars=collars)
    assert places(holes, "past the depth") == [("B", 4)]
    assert spans(holes, "B") == [[0, 20, 2.5]]


def test_repeated_and_unassayed_collars(tmp_path):
    more = "a,482510.5,6731400.5,1410.5\nB,482590,6731410,1412\nD,482500,6731450,1411\n"
    holes = read(tmp_path, collars=COLLARS + more)
    assert places(holes, "listed again") == [("a", 5)]
    assert places(holes, "another position") == [("B", 6)]
    assert places(holes, "no assays") == [("D", 7)]
    assert holes.collars["x"].tolist() == [482510.5, 482560.5, 482530.5, 482500]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("6731420.25,482520.25,1411", "swapped"),
        ("482520.25,673142025,1411", "decimal point"),
        ("673142025,48252025,1411", "swapped"),
    ],
)
def test_a_mistyped_collar_is_put_back(tmp_path, row, words):
    holes = with_collars(tmp_path, row)
    assert places(holes, words) == [("D", 5)]
    assert holes.collars.iloc[3, 1:4].tolist() == [482520.25, 6731420.25, 1411]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("492520,6731420,1411", "far from the rest"),
        ("482520,6731420,14110", "far from the rest"),
        ("482520,,1411", "lacks a coordinate"),
        ("482520,6731420,-999", "lacks a coordinate"),
        ("482520,6731420,0", "lacks a coordinate"),
        ("0,0,0", "lacks a coordinate"),
    ],
)
def test_a_collar_that_cannot_be_placed_is_left_out_with_its_hole(tmp_path, row, words):
    holes = with_collars(tmp_path, row)
    assert places(holes, words) == [("D", 5)]
    assert len(holes.findings) == 1
    assert "D" not in {*holes.names, *holes.intervals["hole"]}


@pytest.mark.parametrize(("count", "east"), [(1, 485_500), (3, 490_500), (5, 510_000)])
def test_a_second_prospect_is_no_fault(tmp_path, count, east):
    holes = with_collars(tmp_path, *(f"{east + 40 * n},6733000,1300" for n in range(count)))
    assert not holes.findings
    assert len(holes.collars) == 3 + count


def test_longitudes_and_latitudes_are_refused(tmp_path):
    collars = "hole,x,y,z\nA,-70.501,-24.201,9\nB,-70.502,-24.203,9\nC,-70.504,-24.202,9\n"
    assert "longitude" in refusal(tmp_path, collars=collars).cause


@pytest.mark.parametrize(
    ("field", "grade", "words"),
    [
        ("<0.01", 0.005, "below detection"),
        ("< 0,02", 0.01, "below detection"),
        ("-0.01", 0.005, "below detection"),
        ("BDL", 0, "below detection"),
        ("n.d.", 0, "below detection"),
        (">10", 10, "above the laboratory's limit"),
        ("-99", np.nan, "no result"),
        ("-1", np.nan, "no result"),
        ("1E31", np.nan, "no result"),
        ("LNR", np.nan, "no result"),
        ("N/D", np.nan, "no result"),
        ("#DIV/0!", np.nan, "no result"),
        ("9999", np.nan, "no result"),
        ("250", np.nan, "over 100 %"),
    ],
)
def test_what_laboratories_write(tmp_path, field, grade, words):
    holes = assayed(tmp_path, "0.5", field, "0.25", "", heading="au_pct")
    assert places(holes, words) == [("A", 3)]
    np.testing.assert_array_equal(holes.grades["au"], [0.5, grade, 0.25, np.nan])


def test_wide_digits_and_the_headings_own_unit_are_read_but_no_other_unit(tmp_path):
    holes = assayed(tmp_path, "0.5", "\uff12", "0.25%", "<0.01 %", heading="au_pct")
    assert holes.grades["au"].tolist() == [0.5, 2, 0.25, 0.005]
    with pytest.raises(InputError, match="50 ppm"):
        assayed(tmp_path, "0.5", "50 ppm", heading="au_pct")


def test_a_negative_limit_in_ppb_is_no_code(tmp_path):
    assert assayed(tmp_path, "40", "-5", "9999").grades["au"].tolist() == [40, 2.5, 9999]


def test_limits_among_decimal_commas(tmp_path):
    holes = assayed(tmp_path, "1,250", "<0,005", "0,5", ">10,0")
    assert holes.grades["au"].tolist() == [1.25, 0.0025, 0.5, 10]


def test_a_limit_does_not_hide_the_decimal_comma_of_the_file(tmp_path):
    holes = read(tmp_path, assays="hole;from;to;au\nA;0;1,5;1,250\nA;1,5;3;BDL\nA;3;4;2,125\n")
    assert holes.grades["au"].tolist() == [1.25, 0, 2.125]


def test_missing_codes_can_be_given(tmp_path):
    holes = assayed(tmp_path, "0.5", "888", model={"reading": {"missing": [888]}})
    assert places(holes, "no result") == [("A", 3)]


def test_a_warning_names_more_holes_that_are_lost_than_intervals(tmp_path):
    rows = "".join(f"A,{20 + n},{21 + n},<0.01\nLost{n},0,1,1\n" for n in range(10))
    lost, low = read(tmp_path, assays=ASSAYS + rows).warnings
    assert lost.endswith("Lost8 (line 23), Lost9 (line 25).")
    assert low.endswith("A (line 20) and 2 more.")
