"""Whatever has happened to a file, reading it gives a sound result or a clear error."""

import gzip
from contextlib import contextmanager

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from mineplan_gui.errors import InputError
from mineplan_gui.formats.opening import project_for
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.progress import Progress
from tests.formats.reading import SAMPLES, read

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
def test_models_with_centres(tmp_path_factory, content, settings):
    folder = tmp_path_factory.getbasetemp()
    with clear_errors_only():
        check_sound(read(folder, content, **settings))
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
