from pathlib import Path

import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.formats import atomic_write


@pytest.fixture
def refusals(monkeypatch):
    """Each item makes one attempt at replacing fail, as on Windows."""
    pending, replace = [], Path.replace

    def held(draft, path):
        if pending:
            raise PermissionError(13, pending.pop())
        return replace(draft, path)

    monkeypatch.setattr(atomic_write, "_WAITS_SECONDS", (0, 0))
    monkeypatch.setattr(Path, "replace", held)
    return pending


def test_a_file_that_is_held_for_a_moment_is_written(tmp_path, refusals):
    refusals += ["Access is denied"] * 2
    atomic_write.write_bytes(tmp_path / "a", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


def test_a_file_that_stays_held_is_reported(tmp_path, refusals):
    refusals += ["Access is denied"] * 3
    with pytest.raises(InputError, match="Access is denied"):
        atomic_write.write_bytes(tmp_path / "a", b"new")
    assert not list(tmp_path.iterdir())
