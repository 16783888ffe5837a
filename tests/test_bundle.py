"""The bundle's parts. Nothing here builds it: `installer/bundle --check` does."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import numpy
import PySide6
import pytest
from PIL import Image

from installer import launch
from installer.frozen import contents, icon, notices, windowed
from mineplan_gui import cli
from mineplan_gui.bundled import RESOURCES

PACKAGE = launch.ROOT / "mineplan_gui"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="for the Linux desktop")


def test_every_library_that_is_imported_is_a_dependency():
    project = tomllib.loads((launch.ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [
        project["optional-dependencies"][n] for n in launch.bundle_extras(launch.ROOT).split(",")
    ]
    lines = [line for group in (project["dependencies"], *extras) for line in group]
    declared = {
        word.lower().replace("-", "_") for line in lines for word in re.findall(r"[\w-]+", line)
    }
    comes_with = {
        "fontTools": "fonttools",
        "PIL": "pillow",
        "PySide6": "pyside6_essentials",
        "shiboken6": "pyside6_essentials",
        "pydantic_core": "pydantic",
        "vtkmodules": "pyvista",
        "llvmlite": "numba",
    }
    imported = set()
    for source in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    libraries = imported - {*sys.stdlib_module_names, "mineplan_gui"}
    assert {comes_with.get(name, name) for name in libraries} - declared == set()
    assert not libraries & set(contents.UNUSED_MODULES)


@pytest.mark.parametrize("name", ["Tajo Norte.mineplan", r"C:\minas\modelo", "./run"])
def test_a_file_named_alone_opens_in_the_window(name, monkeypatch):
    opened = []
    monkeypatch.setattr(cli, "_gui", lambda options: opened.append(options.file) or 0)
    assert cli.main([name]) == 0
    assert opened == [Path(name)]


def test_a_mistyped_command_is_not_taken_for_a_file(capsys):
    with pytest.raises(SystemExit):
        cli.main(["rnu", "study.toml"])
    assert "invalid choice: 'rnu'" in capsys.readouterr().err


def test_every_module_with_a_kernel_stays_a_source_file():
    with_kernels = {
        ".".join(source.relative_to(launch.ROOT).with_suffix("").parts)
        for source in PACKAGE.rglob("*.py")
        if re.search(r"^@.*(kernel|njit)\b", source.read_text("utf-8"), re.MULTILINE)
    }
    assert "mineplan_gui.solver.pseudoflow" in with_kernels
    assert with_kernels <= set(contents.kernel_modules(PACKAGE))


def test_libraries_that_nothing_links_to_are_left_out_with_their_links():
    links = {
        "PySide6/QtGui.so": ["libQt6Gui.so.6", "libstdc++.so.6"],
        "PySide6/Qt/lib/libQt6Gui.so.6": ["libQt6Core.so.6"],
        "PySide6/Qt/lib/libQt6Core.so.6": [],
        "llvmlite/libllvmlite.so": [],
    }
    unused = {
        "PySide6/Qt/plugins/platforms/libqvnc.so": ["libQt6Network.so.6"],
        "PySide6/Qt/lib/libQt6Network.so.6": [],
        "libstdc++.so.6": [],
    }
    binaries = [(place, place, "BINARY") for place in links | unused]
    aliases = [(Path(place).name, place, "SYMLINK") for place in links | unused if "/lib/" in place]
    kept = contents.without_unused(binaries, aliases, (links | unused).get)
    assert {place for place, _, _ in kept} == {*links, "libQt6Gui.so.6", "libQt6Core.so.6"}


def test_notices_cover_what_was_frozen_and_no_more(tmp_path, monkeypatch):
    installed = [metadata.distribution(name) for name in ("numpy", "PySide6-Essentials", "pytest")]
    monkeypatch.setattr(metadata, "distributions", lambda: installed)
    notices.write_notices([Path(numpy.__file__), Path(PySide6.__file__)], [], tmp_path)
    folders = {path.name for path in tmp_path.iterdir() if path.is_dir()}
    assert folders == {"numpy", "PySide6_Essentials", "Python", "texts"}
    assert any(
        b"NumPy Developers" in path.read_bytes() for path in tmp_path.glob("numpy/*LICENSE*")
    )
    index = (tmp_path / "README.txt").read_text("utf-8")
    assert f"PySide6_Essentials {PySide6.__version__}: LGPL-3.0" in index
    assert "Expat maintainers" in (tmp_path / re.search(r"texts/Expat\S+", index)[0]).read_text()
    assert "LESSER GENERAL PUBLIC" in (tmp_path / "texts/LGPL-3.0.txt").read_text()


def test_the_icon_has_every_size_and_the_drawing_s_colours(tmp_path):
    icon.write_ico(RESOURCES / "icon.svg", tmp_path / "a.ico")
    with Image.open(tmp_path / "a.ico") as image:
        assert {(16, 16), (32, 32), (256, 256)} <= image.info["sizes"]
        assert image.getpixel((128, 40)) == (0x1B, 0x3A, 0x57, 255)
        assert image.getpixel((0, 0))[3] == 0


def test_the_launcher_tells_only_of_a_failure(tmp_path):
    assert windowed.run_hidden([sys.executable, "-c", "print('well')"]) == (0, "")
    status, message = windowed.run_hidden([sys.executable, "-c", "exit('No such file.')"])
    assert (status, message.splitlines()[-1]) == (1, "No such file.")
    assert "Install it again" in windowed.run_hidden([tmp_path / "absent"])[1]


@on_linux
@pytest.mark.skipif(
    not (shutil.which("gio") and shutil.which("update-mime-database")), reason="needs GLib's tools"
)
def test_the_desktop_opens_a_project_from_an_awkward_folder(tmp_path):
    bundle = shutil.copytree(launch.ROOT / "installer/linux", tmp_path / 'my "$HOME" \\ añil')
    shutil.copy(RESOURCES / "icon.svg", bundle / "mineplan.svg")
    (bundle / "mineplan").write_text('#!/bin/sh\nprintf "%s|" "$@"\n')
    (bundle / "mineplan").chmod(0o755)
    (project := tmp_path / "Tajo Norte.mineplan").write_bytes(b"PK\x03\x04")
    data = tmp_path / "data"

    def run(*command):
        environment = {"PATH": os.environ["PATH"], "XDG_DATA_HOME": str(data), "LANG": "C.UTF-8"}
        return subprocess.check_output(command, env=environment, text=True, timeout=30)

    run(bundle / "add-to-desktop")
    assert "content-type: application/x-mineplan" in run("gio", "info", project)
    assert run("gio", "launch", data / "applications/mineplan.desktop", project) == f"{project}|"
    run(bundle / "add-to-desktop", "--remove")
    assert "x-mineplan" not in run("gio", "info", project)
    assert not list(data.rglob("mineplan.*"))


def test_a_python_with_its_own_expat_takes_it_along(tmp_path):
    assert contents.pythons_own_expat(tmp_path) == []
    (library := tmp_path / "lib" / "libexpat.so.1").parent.mkdir()
    library.touch()
    assert contents.pythons_own_expat(tmp_path) == [(library.name, str(library), "BINARY")]
