from collections import Counter

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import ConvexHull, Delaunay

from mineplan_gui.formats.surfaces import vulcan
from mineplan_gui.formats.surfaces.detection import read_drawing, with_companions
from mineplan_gui.progress import Progress
from tests.formats.surfaces import surface_files as files
from tests.formats.surfaces.surface_files import TITLE, read, refusal
from tests.shared_data import shared_file

SEGMENTS = [[[1, 2, 3], [4, 5, 6]], [[7, 8, 9]], [[0, 0, 5], [9, 0, 5], [9, 9, 5], [0, 0, 5]]]


def sample(name):
    return read_drawing(shared_file(f"files/{name}"), Progress())


def edge_uses(triangles):
    sides = (
        frozenset((tuple(t[n - 1]), tuple(t[n]))) for t in triangles.tolist() for n in range(3)
    )
    return Counter(Counter(sides).values())


def test_real_strings_are_the_same_as_text_and_as_binary():
    text, binary = sample("surpac/test310text.str"), sample("surpac/test310binary.str")
    assert list(map(len, text.lines)) == list(map(len, binary.lines))
    assert (len(text.lines), len(text.points), text.warnings) == (21, 0, ())
    assert_allclose(np.concatenate(text.lines), np.concatenate(binary.lines), rtol=0, atol=6e-4)
    assert text.lines[0][0].tolist() == [478337.755, 6772122.145, 310]


def test_a_real_pit_design_is_one_sheet_on_its_strings():
    strings = sample("surpac/mka_pd_stg4_202406_v1.str")
    triangles = sample("surpac/mka_pd_stg4_202406_v1.dtm").triangles
    assert (sum(map(len, strings.lines)), len(triangles)) == (12_677, 18_528)
    assert ["_v1.dtm lies beside" in warning for warning in strings.warnings] == [True]
    # Points taken by the wrong numbers would give triangles that overlap and stray.
    outline = shapely.Polygon(max(strings.lines, key=lambda line: np.ptp(line[:, 0])))
    assert files.plan_area(triangles) == pytest.approx(outline.area, rel=1e-3)


def test_the_real_vulcan_file_is_the_same_compressed_and_plain():
    plain = sample("vulcan/sda-converted.00t").triangles
    # Ten of its 57 points repeat others.
    assert (len(plain), len(np.unique(plain.reshape(-1, 3), axis=0))) == (84, 47)
    assert set(edge_uses(plain)) == {1, 2}
    assert_array_equal(sample("vulcan/sda.00t").triangles, plain)
    # The file also holds an older page, with the same triangles and other attributes.
    packed = shared_file("files/vulcan/sda.00t")
    unpacked = vulcan._unpacked(packed.read_bytes(), packed, Progress())
    assert unpacked == shared_file("files/vulcan/sda-converted.00t").read_bytes()[: len(unpacked)]


def test_a_compressed_file_of_more_pages_than_one_branch_holds(tmp_path):
    points, triangles = files.mesh(range(12), range(12))
    content = files.packed_00t(points, triangles, page_size=32)
    assert_array_equal(read(tmp_path, content).triangles, points[triangles])
    assert "DXF or OBJ" in refusal(tmp_path, content[:-40]).remedy


@pytest.mark.parametrize(
    "content",
    [
        files.text_strings(SEGMENTS),
        files.binary_strings(SEGMENTS),
        files.binary_strings(SEGMENTS, 0),
    ],
    ids=["text", "binary", "binary without padding"],
)
def test_strings_give_lines_and_points(tmp_path, content):
    found = read(tmp_path, content)
    assert [line.tolist() for line in found.lines] == SEGMENTS[::2]
    assert found.points.tolist() == SEGMENTS[1]
    assert "cut short" in refusal(tmp_path, content[:-20]).cause


def test_a_new_string_number_ends_a_segment(tmp_path):
    rows = "1,0,0,1\n1,0,9,1,the END\n\n2,5,0,1,\n2,5,9,1,\n0,0,0,0,END\n"
    assert [line[0, 1] for line in read(tmp_path, TITLE + rows, "a.str").lines] == [0, 5]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1, 5, x, 7", '"x" is not a number'),
        ("1, 5, , 7", "A number is missing"),
        ("1, 5, 6", "lacks a number"),
        ("1, 5, nan, 7", "not a number"),
        ("1.5, 5, 6, 7", "not a string's number"),
    ],
)
def test_a_bad_record_is_named(tmp_path, row, cause):
    error = refusal(tmp_path, f"{TITLE}1, 1, 2, 3\n\n{row}\n0, 0, 0, 0, END\n", "a.str")
    assert (cause in error.cause, error.line) == (True, 5)


def test_two_string_files_joined_are_not_read_as_the_first(tmp_path):
    assert "follow the END" in refusal(tmp_path, files.text_strings(SEGMENTS) * 2).cause


def hill(x, y):
    return 100 + 40 * np.exp(-((x - 45) ** 2 + (y - 38) ** 2) / 900)


def walked(xs, ys, jitter=0.0):
    """Up one row and down the next."""
    points = files.mesh(xs, ys, hill)[0].reshape(len(xs), -1, 3)
    points[1::2] = points[1::2, ::-1].copy()
    return points.reshape(-1, 3) + np.random.default_rng(0).normal(0, jitter, (points.size // 3, 3))


def closed(points):
    return np.vstack([points, points[:1]])


def spiral(radii, turns, heights, count=60):
    angles, radius = np.linspace(0, 2 * np.pi * turns, count), np.linspace(*radii, count)
    plan = radius * np.cos(angles), radius * np.sin(angles)
    return np.column_stack([*plan, np.linspace(*heights, count)])


TENS = range(0, 90, 10)
ROWS = files.mesh(TENS, TENS, hill)[0]
SPOTS = {
    "rows": ROWS,
    "closed rows": closed(ROWS),
    "scattered": np.random.default_rng(0).permutation(ROWS),
    "walked": walked(TENS, TENS),
    "walked roughly": walked(TENS, TENS, 2),
    "walked and closed": closed(walked(TENS, TENS)),
    "far rows, closed along the edge": closed(walked(range(0, 160, 20), range(0, 90, 3))),
    "far rows, closed across": closed(walked(range(0, 140, 20), range(0, 90, 3))),
}


@pytest.mark.parametrize("layout", SPOTS)
def test_spot_heights_in_one_string_are_not_joined(tmp_path, layout):
    found = read(tmp_path, files.text_strings([points := SPOTS[layout].tolist()]))
    assert (found.lines, found.points.tolist()) == ((), points)
    assert "spot heights, not as lines: 1, of string 7" in found.warnings[0]


def test_summits_are_not_joined_across_contours(tmp_path):
    summits = [[0, 0, 125], [300, 0, 128], [600, 90, 122]]
    contours = [np.add(spiral((50, 50), 1, (110, 110)), (x, y, 0)).tolist() for x, y, _ in summits]
    found = read(tmp_path, files.text_strings([*contours, summits]))
    assert (len(found.lines), found.points.tolist()) == (3, summits)


def test_break_lines_stay_lines(tmp_path):
    ramp, crest = spiral((200, 60), 3, (100, 10), 200), spiral((220, 220), 1, (100, 100))
    crest[:, 2] += crest[:, 0] / 20
    frame = [[-900, 5, 0], [900, 5, 0]]
    found = read(tmp_path, files.text_strings([ramp.tolist(), closed(crest[:-1]).tolist(), frame]))
    assert (len(found.lines), found.warnings) == (3, ())


def test_string_32000_is_points_and_its_dtm_is_named(tmp_path):
    (tmp_path / "GROUND.DTM").touch()
    content = files.text_strings(SEGMENTS).replace(b"\n7,", b"\n32000,")
    found = read(tmp_path, content, "ground.str")
    assert (found.lines, len(found.points)) == ((), 7)
    assert "give GROUND.DTM as the topography" in found.warnings[0]


@pytest.mark.parametrize("dtm", [files.text_dtm, files.binary_dtm])
@pytest.mark.parametrize("strings", [files.text_strings, files.binary_strings])
@pytest.mark.parametrize("counts_breaks", [True, False])
def test_a_dtm_takes_its_points_from_its_strings(tmp_path, dtm, strings, counts_breaks):
    points, triangles = files.mesh()
    content = dtm((triangles + counts_breaks * (triangles // 4) + 1).tolist())
    assert "pit.str is not beside it" in refusal(tmp_path, content, "pit.dtm").cause
    (tmp_path / "GROUND.STR").write_bytes(strings(points.reshape(3, 4, 3).tolist()))
    assert_array_equal(read(tmp_path, content, "pit.dtm").triangles, points[triangles])
    assert [file.name for file in with_companions(tmp_path / "pit.dtm")] == [
        "pit.dtm",
        "GROUND.STR",
    ]
    assert "cut short" in refusal(tmp_path, content[:-9], "pit.dtm").cause
    (tmp_path / "GROUND.STR").write_bytes(strings(points.reshape(6, 2, 3)[1:].tolist()))
    assert "strings were changed" in refusal(tmp_path, content, "pit.dtm").cause


def test_a_copied_dtm_takes_its_namesake_and_says_so(tmp_path):
    for name, z in (("ground.str", 1), ("copy.str", 2)):
        (tmp_path / name).write_bytes(files.text_strings([[(0, 0, z), (9, 0, z), (0, 9, z)]]))
    found = read(tmp_path, files.text_dtm([(1, 2, 3)], r"C:\old\ground.str"), "copy.dtm")
    assert found.triangles[0, :, 2].tolist() == [2, 2, 2]
    assert "from copy.str, though it names ground.str" in found.warnings[0]


@pytest.mark.parametrize("layout", ["rows", "walked roughly"])
@pytest.mark.parametrize("edit", ["none", "raised", "inserted", "moved to the end", "shuffled"])
def test_a_dtm_whose_strings_were_edited_since(tmp_path, layout, edit):
    points = SPOTS[layout]
    numbers = (Delaunay(points[:, :2]).simplices + 1).tolist()
    edited = {
        "none": points,
        "raised": points + np.array([0, 0, 5]),
        "inserted": np.insert(points, 20, (24, 13, 110), axis=0),
        "moved to the end": np.vstack([points[:20], points[21:], points[20:21]]),
        "shuffled": np.random.default_rng(1).permutation(points),
    }[edit]
    (tmp_path / "ground.str").write_bytes(files.text_strings([edited.tolist()]))
    said = " ".join(read(tmp_path, files.text_dtm(numbers), "ground.dtm").warnings)
    assert ("ground.str was changed" in said) == (edit not in ("none", "raised"))


def test_a_solid_is_not_taken_for_a_stale_dtm(tmp_path):
    points = np.random.default_rng(0).normal(size=(200, 3))
    points *= (90, 60, 20) / np.linalg.norm(points, axis=1, keepdims=True)
    (tmp_path / "ground.str").write_bytes(files.text_strings([points.tolist()]))
    content = files.text_dtm((ConvexHull(points).simplices + 1).tolist())
    assert read(tmp_path, content, "ground.dtm").warnings == ()


AXIS = TITLE.partition("\n")[2]
HEADERS = {
    "no date": f"ground,,,\n{AXIS}",
    "name alone": "ground\n0, 5, 6, 7, 8, 9, 1\n",
    "long date": 'ground,"Monday, 5 January 2026",a,b,c,d\n0, 5, 6, 7, 8, 9, 1\n',
    "US date": "ground,Jan 5 2026,,\n0, 0, 0, 0\n",
    "Japanese date": "地形,2026年1月5日,,\n0, 0.000, 0.000, 0.000,\n",
    "axis of one number": "ground,,\n0\n",
    "no axis": "310,05-Jan-26,,\n",
    "blank title": f"\n{AXIS}",
    "none": "",
}


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize(("copies", "encoding"), [(1, "cp932"), (200, "utf-8"), (200, "utf-16")])
def test_strings_are_known_under_any_header(tmp_path, header, copies, encoding):
    text = files.text_strings(SEGMENTS * copies).decode().replace(TITLE, HEADERS[header])
    found = read(tmp_path, text.encode(encoding), "ground.txt")
    assert [line.tolist() for line in found.lines] == SEGMENTS[::2] * copies
    (tmp_path / "ground.str").write_bytes(text.encode(encoding))
    assert read(tmp_path, files.text_dtm([(1, 2, 4)])).triangles.ravel().tolist() == [*range(1, 10)]


def test_a_table_with_a_last_word_is_no_string_file(tmp_path):
    assert read(tmp_path, "id,x,y,z\n1,0,0,5\n2,9,0,5\n3,0,9,5\nEND\n", "a.csv") is None


@pytest.mark.parametrize(
    "end", ["END", "end,", "0,0,0,0,END", "0, 0, 0, 0,\nEND", "0,0,0,0,END\nEND"]
)
def test_either_file_may_end_either_way(tmp_path, end):
    rows = "1,0,0,5\n1,0,9,5\n1,9,0,5\n"
    assert len(read(tmp_path, f"{TITLE}{rows}{end}\n", "ground.str").lines[0]) == 3
    dtm = files.text_dtm([(1, 2, 3)]).decode().removesuffix("END\n") + end
    assert read(tmp_path, dtm, "ground.dtm").triangles[0, 1].tolist() == [9, 0, 5]
