import json
import subprocess
import sys

import pytest
import xlsxwriter

from mineplan_gui.parallel import child_processes

STAND_IN = """#!{python} -P
import sys
from mineplan_gui.parallel.child_processes import act_as_child
sys.exit(0 if act_as_child(sys.argv[1:]) else 2)
"""


@pytest.fixture(params=["interpreter", "bundle"])
def either_way(request, tmp_path, monkeypatch):
    if request.param == "bundle":
        if sys.platform == "win32":
            pytest.skip("a script cannot stand in for an executable")
        program = tmp_path / "mineplan"
        program.write_text(STAND_IN.format(python=sys.executable))
        program.chmod(0o755)
        monkeypatch.setattr(sys, "frozen", True, raising=False)
        monkeypatch.setattr(sys, "executable", str(program))


@pytest.mark.usefixtures("either_way")
def test_a_child_keeps_its_pipes_and_ignores_scripts_in_the_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "csv.py").write_text("raise SystemExit(9)")
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet("Añil").write_row(0, 0, ["x", 1.5])
    child = child_processes.start_child(
        "mineplan_gui.formats.tables.excel_child_process",
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )
    output, _ = child.communicate(b'""\n' + (tmp_path / "book.xlsx").read_bytes(), timeout=60)
    assert json.loads(output)["texts"] == {"Añil": "x\t1.5\n"}


@pytest.mark.parametrize("arguments", [[], ["gui", "a.csv"], ["--child"], ["--child", "this"]])
def test_other_arguments_are_left_to_the_command(arguments):
    assert not child_processes.act_as_child(arguments)
