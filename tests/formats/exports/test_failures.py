from functools import partial
from pathlib import Path

import pytest

from mineplan_gui.errors import Cancelled, InputError
from mineplan_gui.figures.palette import layer_colour
from mineplan_gui.formats.exports import block_model, pit_surfaces, surpac
from mineplan_gui.formats.exports.pit_surfaces import write_dxf
from mineplan_gui.progress import Progress
from mineplan_gui.reports.workbook import write_workbook
from tests.formats.exports.results import far_result
from tests.project.making import project_of

SUFFIXES = [*block_model.KINDS, *pit_surfaces.KINDS, *surpac.KINDS, ".dxf", ".xlsx"]


def export(path, progress):
    result = far_result()
    if path.suffix == ".xlsx":
        project = project_of(result)
        write_workbook(project, project.scenarios, path, progress)
    elif path.suffix in block_model.KINDS:
        block_model.write_blocks(result, path, progress)
    elif path.suffix in surpac.KINDS:
        surpac.write_surpac(result, "stochastic", path, progress)
    else:
        write = (
            partial(write_dxf, layer_colour)
            if path.suffix == ".dxf"
            else pit_surfaces.write_surfaces
        )
        write(result, "stochastic", path, progress)


@pytest.fixture(params=SUFFIXES)
def old_file(tmp_path, request):
    far_result()
    path = tmp_path / f"pit{request.param}"
    path.write_text("old")
    return path


def remove_others(path):
    """A .dtm comes with its points."""
    for other in set(path.parent.iterdir()) - {path}:
        other.unlink()


def assert_untouched(path):
    assert list(path.parent.iterdir()) == [path]
    assert path.read_text() == "old"


def test_a_disk_that_fills_up(old_file):
    resource = pytest.importorskip("resource")
    export(old_file, Progress())
    half = old_file.stat().st_size // 2
    remove_others(old_file)
    old_file.write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (half, limits[1]))
    try:
        with pytest.raises(InputError, match="free space") as caught:
            export(old_file, Progress())
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert caught.value.file in (old_file, old_file.with_suffix(".str"))
    assert_untouched(old_file)


def test_a_file_that_another_program_holds(old_file, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(InputError, match="Close it in any other program"):
        export(old_file, Progress())
    assert_untouched(old_file)


def test_cancelling_at_the_last_report(old_file):
    fractions = []
    export(old_file, Progress(lambda _, fraction: fractions.append(fraction)))
    assert fractions == sorted(fractions)
    assert 0 <= fractions[0] <= fractions[-1] <= 1
    remove_others(old_file)
    old_file.write_text("old")
    progress = Progress(lambda _, fraction: fraction == fractions[-1] and progress.cancel())
    with pytest.raises(Cancelled):
        export(old_file, progress)
    assert_untouched(old_file)


def test_a_folder_that_cannot_be_made(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="another folder"):
        export(tmp_path / "file" / "pit.csv", Progress())


def test_an_unknown_suffix_lists_the_known_ones(tmp_path):
    with pytest.raises(InputError, match=r"\.csv, \.parquet"):
        block_model.write_blocks(far_result(), tmp_path / "pit.doc", Progress())
    assert not list(tmp_path.iterdir())
