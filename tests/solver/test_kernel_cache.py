"""Where kernels are kept, on a disk that refuses as Windows does."""

import os
import runpy
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numba
import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.formats.atomic_write import write_bytes
from mineplan_gui.solver.kernel_cache import kernel_folder, kernels_digest

_SOURCE = """
from mineplan_gui.solver.numba_compilation import kernel

@kernel
def double(number):
    return 2 * number
"""


@pytest.fixture
def forbidden(monkeypatch):
    """Folders that take no new file, though `os.access` says they do. `tempfile` then retries."""
    folders, refusals = [], []

    def guarded(open_file):
        def opened(path, *arguments, **options):
            is_new = not os.path.exists(path)  # noqa: PTH110 (it may be a descriptor)
            if is_new and any(Path(path).is_relative_to(folder) for folder in folders):
                refusals.append(path)
                assert len(refusals) < 100, f"It goes on trying in {Path(path).parent}"
                raise PermissionError(13, "Access is denied")
            return open_file(path, *arguments, **options)

        return opened

    monkeypatch.setattr(os, "open", guarded(os.open))
    monkeypatch.setattr(Path, "open", guarded(Path.open))
    monkeypatch.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(tempfile, "_O_TMPFILE_WORKS", False, raising=False)
    return folders


@pytest.fixture
def installed(tmp_path, forbidden, monkeypatch):
    """Loads a kernel from a forbidden folder, as a new process would. Numba is imported already."""
    (source := tmp_path / "Program Files" / "doubling.py").parent.mkdir()
    source.write_text(_SOURCE)
    forbidden.append(source.parent)
    monkeypatch.setenv("MINEPLAN_HOME", str(tmp_path / "Álvaro"))
    monkeypatch.delenv("NUMBA_CACHE_DIR")

    def load():
        kernel_folder.cache_clear()
        return runpy.run_path(str(source), run_name=__name__)["double"]

    yield load
    monkeypatch.undo()
    numba.config.reload_config()


def kept_in(folder):
    return {index.relative_to(folder).parts[0] for index in folder.rglob("*.nbi")}


def test_kernels_are_kept_in_the_users_folder_and_found_again(installed, tmp_path):
    assert installed()(4) == 8
    assert kept_in(tmp_path) == {"Álvaro"}
    assert (again := installed())(5) == 10
    assert again._compiled.stats.cache_hits
    assert not numba.config.CACHE_DIR  # other people's kernels do not follow ours


def test_the_folder_that_the_user_names_is_obeyed(installed, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "named"))
    assert installed()(4) == 8
    assert kept_in(tmp_path) == {"named"}


def test_a_named_folder_that_is_forbidden_is_told_and_passed_over(
    installed, forbidden, tmp_path, monkeypatch, caplog
):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "named"))
    forbidden.append(tmp_path / "named")
    assert installed()(4) == 8
    assert kept_in(tmp_path) == {"Álvaro"}
    assert f"cannot be kept in {tmp_path / 'named'}" in caplog.text


@pytest.mark.parametrize("folders", ["Álvaro", "Álvaro/cache/kernels/*/*"])
def test_with_nowhere_to_write_kernels_still_run(installed, forbidden, tmp_path, folders, caplog):
    installed()(1)
    forbidden += tmp_path.glob(folders)
    assert installed()(0.5) == 1.0
    assert "Access is denied). Set NUMBA_CACHE_DIR" in caplog.text


def test_our_own_files_are_refused_at_once(forbidden, tmp_path):
    forbidden.append(tmp_path)
    with pytest.raises(InputError, match=r"Access is denied.*another folder"):
        write_bytes(tmp_path / "pit.dxf", b"")


def test_the_folder_follows_the_kernels_sources_and_nothing_else(tmp_path):
    (helper := tmp_path / "helper.py").write_text("\n@inlined\na")
    before = kernels_digest(tmp_path)
    os.utime(helper, (1000, 1000))
    (tmp_path / "window.py").write_text("b")
    assert kernels_digest(tmp_path) == before
    helper.write_text("\n@inlined\nb")
    assert kernels_digest(tmp_path) != before
