"""Whatever has happened to a file, reading it gives a sound result or a clear error."""

import gzip
import json
import re
from contextlib import contextmanager

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.errors import InputError
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.progress import Progress
from mineplan_gui.project.opening import project_for
from tests.formats.reading import SAMPLES, read
from tests.formats.tables import writing

BLOCKS = (SAMPLES / "blocks.csv").read_bytes()
DEBRIS = st.binary(max_size=4) | st.sampled_from(
    [
        *(bytes([code]) for code in b"\n\r\t\v ,;|\"'#-.e09[]{}=\\*"),
        *(b"", b"1e308", b"1e-320", b"inf", b"nan", b"-99", b"9" * 30, b"\n\n", b"\xef\xbb\xbf"),
    ]
)


@st.composite
def damaged(draw, *originals):
    content = draw(st.sampled_from(originals))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(content)))
        length = draw(st.sampled_from([0, 1, 2, 7, 60, len(content)]))
        content = content[:start] + draw(DEBRIS) + content[start + length :]
    return content


@contextmanager
def clear_errors_only():
    try:
        yield
    except InputError as error:
        fault = error
    else:
        return
    assert fault.file
    assert fault.cause


def check_sound(model):
    assert model.rock[model.listed].all()
    assert (np.diff(model.listed) > 0).all()
    assert np.isfinite(model.tonnes).all()
    assert not model.tonnes[~model.rock].any()
    for array in model.grades.values() or [model.values]:
        assert array.shape == (model.realizations, len(model.listed))
        assert np.isfinite(array).all()
    assert all(grades.min() >= 0 for grades in model.grades.values())


@given(
    damaged(
        BLOCKS,
        BLOCKS.replace(b",", b";").replace(b".", b","),
        BLOCKS.replace(b",", b"  "),
        BLOCKS.decode().encode("utf-16"),
        gzip.compress(BLOCKS, mtime=0),
    ),
    st.sampled_from([{"density": "density"}, {"value": "au_*", "tonnage": "density"}]),
)
def test_models_with_centres(tmp_path_factory, content, choices):
    folder = tmp_path_factory.getbasetemp()
    with clear_errors_only():
        check_sound(read(folder, content, **choices))
    with clear_errors_only():
        project_for(folder / "model.csv", Progress())


@given(damaged(b"-1.5\n20\n0\n" * 4, b"value\n" + b"-1,5\n20\n0\n" * 4))
def test_flat_values(tmp_path_factory, content):
    grid = {"size": [1, 1, 1], "count": [2, 1, 3]}
    with clear_errors_only():
        check_sound(read(tmp_path_factory.getbasetemp(), content, value=1, grid=grid))


@given(damaged((SAMPLES / "study.toml").read_bytes()))
def test_studies(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_bytes(content)
    with clear_errors_only():
        read_study(path)


def check_table(folder, content):
    with clear_errors_only():
        table = writing.table_of(folder, content)
        assert len(table.names) == len(table.columns)
        for position, column in enumerate(table.columns):
            assert column.shape == (table.row_count,)
            assert column.dtype.kind == ("U" if position in table.faults else "f")
        check_sound(read(folder, path="model.bin"))


@st.composite
def overwritten(draw, *originals):
    """Damage that keeps a binary file's offsets, and so gets past its first checks."""
    content = bytearray(draw(st.sampled_from(originals)))
    for _ in range(draw(st.integers(1, 3))):
        content[draw(st.integers(0, len(content) - 1))] = draw(st.integers(0, 255))
    return bytes(content)


BINARY = (
    writing.parquet(),
    writing.parquet(compression="none"),
    *(writing.zipped({"model.csv": BLOCKS}, method) for method in (0, 8, 12, 14)),
)
SHEET = "xl/worksheets/sheet1.xml"
BOOK = writing.members_of(writing.workbook(Blocks=[writing.NAMES, *writing.ROWS]))


@settings(max_examples=200)
@given(damaged(*BINARY) | overwritten(*BINARY))
def test_parquet_and_zip(tmp_path_factory, content):
    check_table(tmp_path_factory.getbasetemp(), content)


@settings(max_examples=15)
@given(
    overwritten(writing.zipped(BOOK))
    | damaged(BOOK[SHEET]).map(lambda sheet: writing.zipped(BOOK | {SHEET: sheet}))
)
def test_workbooks(tmp_path_factory, content):
    check_table(tmp_path_factory.getbasetemp(), content)


@settings(max_examples=200)
@given(
    damaged(
        b"T\n1 2 1 3 5 5 5 10 10 10 2\nau\n" + b"1.5\n2\n0\n" * 4,
        b"T (2x1x1)\n3\nau\ncu\nfe\n1 2\n3\n4 5\n6\n",
        b"T\n4 2 1 1 5 5 5 10 10 10\nx\ny\nz\nau\n5 5 5 1\n15 5 5 2\n",
        b"# azimuth: 0\n# block size: 10 15 5\n# minimum corner: 615000 5846000 700\n" + BLOCKS,
        b"XC,YC,ZC,AU,XMORIG,YMORIG,ZMORIG,NX,NY,NZ,X0,Y0,Z0,ANGLE1,ROTAXIS1\n"
        b"5,5,5,1,0,0,0,2,2,2,70,80,90,30,3\n",
    )
)
def test_text_that_states_its_grid(tmp_path_factory, content):
    check_table(tmp_path_factory.getbasetemp(), content)


@pytest.fixture(scope="module")
def omf_content(tmp_path_factory):
    return writing.omf_file(tmp_path_factory.getbasetemp(), writing.volume())


@pytest.mark.filterwarnings("ignore:__array_wrap__")  # From omf's writer.
@settings(max_examples=200)
@given(st.data())
def test_omf(tmp_path_factory, omf_content, data):
    start = int.from_bytes(omf_content[52:60], "little")
    values = list(re.finditer(rb'(?<=[ \[])(-?[\d.]+|"[^"]*")(?=[],}])', omf_content[start:]))
    low, high = (start + end for end in data.draw(st.sampled_from(values)).span())
    odd = data.draw(st.sampled_from([None, -1, 0, 1e308, 10**30, np.nan, "", [], {}, [[1]]]))
    edited = omf_content[:low] + json.dumps(odd).encode() + omf_content[high:]
    content = data.draw(st.just(edited) | damaged(omf_content) | overwritten(omf_content))
    check_table(tmp_path_factory.getbasetemp(), content)
