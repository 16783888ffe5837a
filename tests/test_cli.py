import json
import os
import signal
import subprocess
import sys
import threading
import tomllib

import ezdxf
import numpy as np
import pytest
import tomli_w

from mineplan_gui import api, run_study
from mineplan_gui.cli import main
from mineplan_gui.formats.result_files import RESULT_FILES
from mineplan_gui.parallel import threads
from mineplan_gui.planning.phases import lagrangian_relaxation
from mineplan_gui.progress import Progress
from mineplan_gui.project.file.writing import write_project
from mineplan_gui.project.opening import project_for
from tests.planning.building import deposit, merged, model_of
from tests.planning.on_disk import run, saved

SCHEDULED = {
    "schedule": {"mining_capacity": 5e4},
    "economics": {"processes": {"mill": {"capacity": 1e4}}},
}
SHAPE = (6, 12, 14)
ODD_MODELS = {
    "no ore": (model_of({"au": np.zeros((2, *SHAPE))}), {}),
    "no paying value": (model_of(values=np.full((2, 2, 3, 3), -1.0)), {}),
    "ore only in a realization": (model_of({"au": np.reshape([0, 2], (2, 1, 1, 1))}), {}),
    "one realization": (deposit(realizations=1), {}),
    "one bench": (deposit(shape=(1, 12, 14), hills=False), {}),
    "one column": (model_of({"au": np.full((2, 4, 1, 1), 3)}), {}),
    "one block": (model_of({"au": np.full((1, 1, 1, 1), 3)}), {}),
    "fewer blocks than phases": (model_of({"au": np.full((2, 1, 1, 3), 3)}), {}),
    "free mining": (deposit(), {"economics": {"mining_cost": 0.0}}),
    "no price": (deposit(), {"economics": {"elements": {"au": {"price": 0.0}}}}),
    "some blocks of no tonnes": (deposit(tonnes=np.arange(14) % 2 * 1000.0), {}),
    "value in a block of no tonnes": (model_of(values=[[[[5, -1]]]], tonnes=[0, 9]), {}),
}


@pytest.mark.parametrize("name", ODD_MODELS)
@pytest.mark.parametrize(
    "settings",
    [{}, SCHEDULED, SCHEDULED | {"phases": {"tonnes": 9e4, "ore_tonnes": 2e4}}],
    ids=["plain", "scheduled", "limits"],
)
def test_an_odd_model_gives_a_plain_result(tmp_path, capsys, name, settings):
    model, sections = ODD_MODELS[name]
    summary = run(saved(tmp_path, model, **merged(settings, sections)), tmp_path / "out")
    for design in summary["designs"].values():
        assert design["blocks"] == sum(phase["blocks"] for phase in design["phases"])
        assert all(phase["blocks"] for phase in design["phases"])
        assert (design["npv"] is None) == (not settings)
        assert design["blocks"] or summary["warnings"]
    printed = capsys.readouterr()
    assert all(warning in printed.err for warning in summary["warnings"])
    texts = [printed.out, *(path.read_text() for path in (tmp_path / "out").glob("*.csv"))]
    assert not any("nan" in text or "inf" in text for text in texts)


def test_too_few_blocks_for_the_phases_is_said(tmp_path):
    summary = run(saved(tmp_path, ODD_MODELS["fewer blocks than phases"][0]), tmp_path / "out")
    assert len(summary["designs"]["stochastic"]["phases"]) == 3
    assert any("too few blocks for 5 phases" in warning for warning in summary["warnings"])


def refusal(capsys, *arguments):
    assert main([str(argument) for argument in arguments]) == 2
    printed = capsys.readouterr()
    assert not printed.out
    return printed.err.splitlines()[-1]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("angle = 45.0", "angel = 45.0", ["slopes.angel", 'Did you mean "angle"?']),
        ("angle = 45.0", "angle = 145", ["slopes.angle", "to 90"]),
        ("angle = 45.0", "angle = 45,5", ["decimal point"]),
        ("mining_capacity = 50000.0", "mining_capacity = 16", ["schedule.mining_capacity", "16e6"]),
        ("capacity = 10000.0", "capacity = 1e-300", ["economics.processes.mill.capacity", "16e6"]),
        ("count = 5", "tonnes = 20", ["phases.tonnes", "20e6"]),
    ],
)
def test_a_bad_setting_is_named_with_its_line_and_remedy(tmp_path, capsys, old, new, expected):
    study = saved(tmp_path, deposit(), **SCHEDULED, phases={"count": 5})
    lines = study.read_text().replace(f"{old}\n", f"{new}\n", 1).splitlines()
    study.write_text("\n".join(lines))
    message = refusal(capsys, "run", study, "--out", tmp_path / "out")
    assert all(part in message for part in [f"{study}, line {lines.index(new) + 1}", *expected])
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("command", [["inspect"], ["run", "--out", "out"]])
def test_a_bad_or_missing_file_is_named(tmp_path, capsys, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    assert "absent.toml" in refusal(capsys, *command, "absent.toml")
    study, model = saved(tmp_path, deposit()), tmp_path / "model.csv"
    lines = model.read_text().splitlines()
    lines[40] = lines[40].rpartition(",")[0] + ",rich"
    model.write_text("\n".join(lines))
    assert "model.csv, line 41" in refusal(capsys, *command, study)
    model.rename("modle.csv")
    assert "model.csv" in refusal(capsys, *command, study)


@pytest.mark.parametrize("out", ["file", "file/results", "taken"])
def test_an_unusable_destination_is_refused_before_the_solve(tmp_path, capsys, monkeypatch, out):
    monkeypatch.delattr(api, "run_scenario")
    (tmp_path / "file").touch()
    (tmp_path / "taken" / "phases.csv").mkdir(parents=True)
    message = refusal(capsys, "run", saved(tmp_path, deposit()), "--out", tmp_path / out)
    assert str(tmp_path / out.partition("/")[0]) in message


def test_a_read_only_folder_is_refused_before_the_solve(tmp_path, capsys, monkeypatch):
    def deny(*_, **__):  # a folder's mode stops neither an administrator nor Windows
        raise PermissionError(13, "Permission denied")

    monkeypatch.delattr(api, "run_scenario")
    monkeypatch.setattr("pathlib.Path.touch", deny)
    message = refusal(capsys, "run", saved(tmp_path, deposit()), "--out", tmp_path / "out")
    assert "Permission denied" in message


def test_a_model_in_place_of_a_study_is_explained(tmp_path, capsys):
    model = saved(tmp_path, deposit()).with_name("model.csv")
    assert "not a study file" in refusal(capsys, "run", model, "--out", tmp_path / "out")


def test_results_never_replace_the_model(tmp_path, capsys):
    study = saved(tmp_path, deposit(), "blocks.csv")
    before = (tmp_path / "blocks.csv").read_bytes()
    assert "would replace" in refusal(capsys, "run", study, "--out", tmp_path)
    assert (tmp_path / "blocks.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("periods.csv", ["run"]),
        ("stochastic.dxf", ["run", "--report"]),
        ("sweep.csv", ["sweep", "--vary", "slopes.angle=40"]),
    ],
)
def test_results_never_replace_price_paths_or_outlines(tmp_path, capsys, name, command):
    study = saved(tmp_path, deposit(), **SCHEDULED)
    data, file = tomllib.loads(study.read_text()), tmp_path / name
    if file.suffix == ".dxf":
        data["slopes"]["no_mining"]["polygons"] = name
        drawing = ezdxf.new()
        drawing.modelspace().add_lwpolyline([(0, 0), (20, 0), (20, 20)], close=True)
        drawing.saveas(file)
    else:
        data["risk"]["price_paths"] |= {"table": name, "layout": "rows"}
        file.write_text("10,11,12\n10,9,8\n")
    study.write_text(tomli_w.dumps(data))
    before = file.read_bytes()
    assert "would replace" in refusal(capsys, *command, study, "--out", tmp_path)
    assert file.read_bytes() == before


def test_a_second_run_gives_the_same_bytes(tmp_path):
    study, out, runs = saved(tmp_path, deposit(), **SCHEDULED), tmp_path / "new" / "out", []
    for _ in range(2):
        run(study, out)
        runs.append([(out / name).read_bytes() for name in RESULT_FILES])
    assert runs[0] == runs[1]


def test_example_then_inspect_then_run(tmp_path, capsys):
    study = tmp_path / "example" / "study.toml"
    for _ in range(2):
        assert main(["example", str(study.parent)]) == 0
        assert capsys.readouterr().out.strip() == str(study)
    assert main(["inspect", str(study)]) == 0
    understood = json.loads(capsys.readouterr().out)
    assert main(["inspect", str(study.with_name("gold-synthetic.csv"))]) == 0
    guessed = json.loads(capsys.readouterr().out)
    assert (guessed["size"], guessed["realizations"]) == ([15, 15, 10], 20)
    assert guessed["guesses"]

    summary = run(study.with_name("paper.toml"), tmp_path / "out")
    assert summary["model"].items() <= understood.items()
    assert sum("starves mill" in warning for warning in summary["warnings"]) == 2
    assert "same realizations" in capsys.readouterr().out

    study.write_text("edited")
    assert "is there already" in refusal(capsys, "example", study.parent)
    assert study.read_text() == "edited"


def test_inspect_gives_a_projects_model_without_its_files(tmp_path, capsys):
    study, path = saved(tmp_path, deposit()), tmp_path / "Mine.MINEPLAN"
    assert main(["inspect", str(study)]) == 0
    of_study = json.loads(capsys.readouterr().out)
    write_project(project_for(study, Progress()), path, Progress())
    (tmp_path / "model.csv").unlink()
    assert main(["inspect", str(path)]) == 0
    assert json.loads(capsys.readouterr().out) == of_study | {"scenarios": ["Synthetic"]}
    path.write_bytes(path.read_bytes()[:200])
    assert path.name in refusal(capsys, "inspect", path)


@pytest.mark.parametrize("reaction", [KeyboardInterrupt, SystemError, None])
def test_ctrl_c_stops_a_run_whatever_numba_makes_of_it(tmp_path, capsys, monkeypatch, reaction):
    def interrupted(*arguments, **named):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            if reaction:
                raise reaction from None
        return plan(*arguments, **named)

    plan, handler = api.run_scenario, signal.getsignal(signal.SIGINT)
    monkeypatch.setattr(api, "run_scenario", interrupted)
    assert main(["run", str(saved(tmp_path, deposit())), "--out", str(tmp_path / "out")]) == 130
    assert "Stopped" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
    assert signal.getsignal(signal.SIGINT) is handler


def test_ctrl_c_in_python_stops_the_threads_that_split_a_jump(tmp_path, monkeypatch):
    first, stopped = threading.Lock(), []

    def trial(pit, *_):
        if first.acquire(blocking=False):
            raise KeyboardInterrupt
        stopped.append(pit.solver.progress._cancelled.wait(20))

    monkeypatch.setattr(lagrangian_relaxation, "_grown", trial)
    monkeypatch.setattr(threads, "BUDGET", threads.Budget(1))
    with pytest.raises(KeyboardInterrupt):
        run_study(saved(tmp_path, deposit()))
    assert all(stopped)


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


def test_only_a_first_run_says_that_it_is_compiling(tmp_path):
    # With no ore, few kernels are needed.
    study = saved(tmp_path, ODD_MODELS["no ore"][0])
    command = ["-m", "mineplan_gui", "run", study, "--out", tmp_path / "out"]
    runs = [python(*command, NUMBA_CACHE_DIR=str(tmp_path / "kernels")) for _ in range(2)]
    assert [(r.returncode, r.stderr.count("Compiling")) for r in runs] == [(0, 1), (0, 0)]


def test_a_run_loads_neither_qt_nor_vtk(tmp_path):
    script = """if True:
        import sys, mineplan_gui
        assert "numba" not in sys.modules
        from mineplan_gui.cli import main
        assert main(sys.argv[1:]) == 0
        heavy = {"PySide6", "vtk", "vtkmodules", "pyvista", "matplotlib", "networkx"}
        assert not heavy & set(sys.modules), heavy & set(sys.modules)
    """
    finished = python("-c", script, "run", saved(tmp_path, deposit()), "--out", tmp_path / "out")
    assert finished.returncode == 0, finished.stderr


def test_bad_input_exits_with_2_and_no_traceback(tmp_path):
    finished = python("-m", "mineplan_gui", "inspect", tmp_path / "absent.csv")
    assert finished.returncode == 2
    assert finished.stderr.startswith("mineplan: ")
    assert len(finished.stderr.splitlines()) == 1


@pytest.mark.skipif(os.name == "nt", reason="Windows gives another error for a closed pipe")
def test_a_closed_pipe_gives_no_traceback(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "mineplan_gui", "example", tmp_path]
    finished = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (finished.returncode, finished.stderr) == (141, b"")
