"""Compiling the kernels at set-up."""

import json
import os
import subprocess
import sys

import pytest

from installer import launch
from mineplan_gui import precompile
from mineplan_gui.solver.kernel_cache import kernel_folder

# A kernel gains a signature whether it is compiled or loaded, so the cache need not be empty.
_SET_UP_THEN_RUN = """
import gc, json
from numba.core.dispatcher import Dispatcher
from mineplan_gui import precompile
from mineplan_gui.bundled import EXAMPLE_STUDY
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from mineplan_gui.project.opening import project_for

def signatures():
    kernels = [each for each in gc.get_objects() if issubclass(type(each), Dispatcher)]
    return {f"{each.py_func.__name__}{types}" for each in kernels for types in each.signatures}

for additions in precompile.STUDIES.values():
    precompile.run_tiny_study(additions)
ready = signatures()
project = project_for(EXAMPLE_STUDY, Progress())
model, study = project.sources[0].model, project.current.study
warnings = run_scenario(model, study, Progress(), preview=lambda _: None).warnings
print(json.dumps([len(ready), sorted(signatures() - ready), warnings]))
"""


def test_after_set_up_the_example_needs_no_other_kernel_and_runs_mineable():
    said = subprocess.check_output([sys.executable, "-c", _SET_UP_THEN_RUN])
    ready, missed, warnings = json.loads(said)
    assert ready > 10
    assert missed == []
    assert not [each for each in warnings if any(w in each for w in ("starves", "narrower"))]


@pytest.fixture
def tried(tmp_path, monkeypatch):
    """The studies that set-up runs, from an empty cache."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    monkeypatch.setenv("MINEPLAN_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(precompile, "run_tiny_study", (studies := []).append)
    yield studies
    kernel_folder.cache_clear()


def test_it_is_done_once_until_a_kernel_changes(tried, tmp_path, monkeypatch, capsys):
    (source := tmp_path / "kernels.py").touch()
    monkeypatch.setattr(precompile, "kernel_sources", lambda: [source])
    precompile.precompile()
    assert "Compiling the solver" in capsys.readouterr().err
    precompile.precompile()
    assert tried == list(precompile.STUDIES.values())
    assert capsys.readouterr() == ("", "")
    os.utime(source, (1000, 1000))  # Numba goes by the time too
    assert precompile.is_due()


def test_a_failure_is_told_and_holds_up_no_later_start(tried, monkeypatch, capsys):
    monkeypatch.setattr(precompile, "run_tiny_study", lambda _: 1 / 0)
    precompile.precompile()
    assert capsys.readouterr().err.count("division by zero") == len(precompile.STUDIES)
    assert not precompile.is_due()


def test_nothing_is_compiled_that_could_not_be_kept(tried, tmp_path):
    for name in ("kernels", "home"):
        (tmp_path / name).touch()
    precompile.precompile()
    assert tried == []


def test_the_program_starts_though_compiling_crashes_and_the_checks_skip_it(monkeypatch):
    commands = []
    for name in ("ensure_system_packages", "ensure_environment"):
        monkeypatch.setattr(launch, name, lambda *_, **__: None)
    monkeypatch.setattr(launch, "WINDOWS", True)  # elsewhere the program takes this process over
    monkeypatch.setattr(subprocess, "call", lambda line, **_: commands.append(line[-1]) or -11)
    monkeypatch.setenv("PATH", os.environ["PATH"])
    launch.run(["--version"])
    assert commands == [precompile.__name__, "--version"]
    launch.test([])
    assert commands.count(precompile.__name__) == 1
