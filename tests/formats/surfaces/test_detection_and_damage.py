import gzip
import random
import struct
import time
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.errors import Cancelled, InputError
from mineplan_gui.formats.surfaces import detection, text_rows
from mineplan_gui.formats.surfaces.detection import read_drawing, surface_format
from mineplan_gui.formats.surfaces.drawing import SURFACE_SUFFIXES
from mineplan_gui.progress import Progress
from tests.formats.surfaces.surface_files import FORMATS, every_format, read, refusal

WORDS = (b"nan", b"-inf", b"1e308", b"-1", b"0", b"9" * 30, b"4294967295", b"", b"\xff\xfe", b"\n")
FIELDS = (
    *(b"\xff" * 8, b"\x7f\xff\xff\xff", b"\xff\xff\xff\x7f", bytes(8)),
    *(struct.pack(f"{end}d", n) for end in "<>" for n in (np.nan, 1e308)),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("surfaces")


@pytest.fixture(scope="module")
def contents(folder):
    return every_format(folder)


def coordinates(drawing):
    return np.concatenate([drawing.points, drawing.triangles.reshape(-1, 3), *drawing.lines])


@pytest.mark.parametrize("name", FORMATS)
def test_known_by_content_under_any_name_and_packed(folder, contents, name):
    content = contents[name]
    wanted = coordinates(read(folder, content, name))
    assert wanted[:, 2] == pytest.approx(15 + wanted[:, 0] / 4 + wanted[:, 1] / 8)
    for other in ("blocks.csv", "misnamed.obj"):
        assert coordinates(read(folder, content, other)).tolist() == wanted.tolist()
    packed = read(folder, gzip.compress(content), f"{name}.gz")
    assert coordinates(packed).tolist() == wanted.tolist()
    named = surface_format(content[:4096], len(content), "blocks.csv")
    assert (named is None) == name.endswith(".omf")


@settings(max_examples=150)
@given(
    top=st.sampled_from(
        [
            "",
            "id,x,y,z,au,cu,t\n",
            "Model,05-Jan-26,,\n",
            "solid model\n",
            "v x y z\n",
            "999\n",
        ]
    ),
    first=st.sampled_from(["{n}", "0", "1", "AC10{n:02}", "999", "{i}"]),
    gap=st.sampled_from([",", ", ", " ", "\t", ";"]),
    corner=st.sampled_from([0, 5]),
    width=st.integers(1, 5),
    name=st.sampled_from(["a.csv", "a.asc", "a.dxf", "a.stl", "a.obj", "a.00t", "a.dtm"]),
)
def test_no_block_table_is_claimed(top, first, gap, corner, width, name):
    rows = [
        gap.join(
            map(str, [first.format(n=n, i=i), *(corner + 10 * np.array([i, j, k]))] + [0] * width)
        )
        for n, (k, j, i) in enumerate(np.ndindex(2, 3, 4))
    ]
    content = (top + "\n".join(rows) + "\n").encode()
    assert surface_format(content, len(content), name) is None


def test_dialogs_offer_every_format():
    suffixes = {suffix for kind in detection._FORMATS for suffix in kind.suffixes}
    assert suffixes - {".dwg"} == set(SURFACE_SUFFIXES)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"II*\0\x08\0\0\0", "TIFF"),
        (struct.pack(">i20xi", 9994, 50), "shapefile"),
        (b"LASF\0\0", "LAS"),
        (b"ply\nformat ascii 1.0\n", "PLY"),
        (b"DSAA\r\n3 3\r\n", "Surfer"),
        (b'<?xml version="1.0"?>\n<LandXML version="1.2">', "LandXML"),
        (b"GOCAD TSurf 1\nHEADER {\nname: a\n}\nVRTX 1 0 0 0\n", "GOCAD"),
        (b"OFF\n# ground\n3 1 0\n0 0 0\n", "OFF"),
        (b"ground".ljust(40) + b"\r\n4   VARIABLES\r\nEAST      N 12  3\r\n", "Micromine"),
    ],
)
def test_other_formats_of_ground_are_named(folder, content, name):
    error = refusal(folder, content)
    assert (name in error.cause, "Export it as DXF" in error.remedy) == (True, True)


def damaged(content, chance):
    content = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 5])):
        # Counts and offsets lie at the start, or among what is not zero.
        filled = np.flatnonzero(np.frombuffer(bytes(content), np.uint8)).tolist() or [0]
        at = chance.choice([chance.randrange(128), chance.choice(filled), chance.choice(filled)])
        match chance.randrange(6):
            case 0:
                del content[at:]
            case 1:
                content[at : at + 1] = chance.randbytes(1)
            case 2:
                del content[at : at + chance.randrange(1, 60)]
            case 3:
                content[at:at] = content[max(at - chance.randrange(99), 0) : at]
            case 4:
                content[at : at + chance.randrange(4)] = chance.choice(WORDS)
            case 5:
                field = chance.choice(FIELDS)
                content[at - at % 4 : at - at % 4 + len(field)] = field
    return bytes(content)


def outcome(folder, content, name):
    """Damage that leaves a file of the format cannot be told, but gives usable numbers."""
    try:
        found = read(folder, content, name)
    except InputError as error:
        is_clear = error.file and error.remedy and len(str(error).encode()) < 600
        return "refused" if is_clear else f"unclear: {error}"
    return "read" if not found or (abs(coordinates(found)) < 1e13).all() else "unusable"


@pytest.mark.parametrize("name", FORMATS)
def test_damage_is_refused_within_the_limits(folder, contents, name):
    chance, outcomes, slowest = random.Random(name), set(), 0.0
    assert outcome(folder, contents[name], name) == "read"
    tracemalloc.start()
    try:
        for _ in range(60):
            content, start = damaged(contents[name], chance), time.process_time()
            outcomes.add(outcome(folder, content, name))
            slowest = max(slowest, time.process_time() - start)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert outcomes - {"read"} == {"refused"}
    assert (slowest < 5, peak < 100e6) == (True, True)


@pytest.mark.parametrize("name", [name for name in FORMATS if name not in ("a.obj", "a.asc")])
def test_a_file_that_is_cut_is_never_read_in_part(folder, contents, name):
    content = contents[name]
    for size in range(len(content) - 20, 130, -len(content) // 25):
        assert refusal(folder, content[:size], name)


@pytest.mark.parametrize("filler", [b"7", b" 7", b"\\"])
@pytest.mark.parametrize("name", ["a.obj", "text.stl", "text.str", "text-pit.dtm", "a.asc"])
def test_one_enormous_line(folder, contents, monkeypatch, name, filler):
    monkeypatch.setattr(text_rows, "LONGEST_LINE", 50_000)
    lines = contents[name].splitlines(keepends=True)
    error = refusal(folder, b"".join([*lines[:7], filler * 60_000, *lines[7:]]), name)
    # A grid's values may all be on one line.
    is_grid = name == "a.asc" and filler == b" 7"
    assert "values" in error.cause if is_grid else (error.line, "limit" in error.cause) == (8, True)


@pytest.mark.parametrize("name", FORMATS)
def test_cancelling(folder, contents, name):
    (folder / name).write_bytes(contents[name])
    progress = Progress(lambda stage, fraction: progress.cancel())
    with pytest.raises(Cancelled):
        read_drawing(folder / name, progress)
