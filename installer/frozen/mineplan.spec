"""PyInstaller's recipe. `installer/bundle` runs it where the wheel is installed."""

import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.depend.bindepend import get_imports
from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

HERE = Path(SPECPATH)
sys.path.append(str(HERE))
import contents
import icon
import notices

PACKAGE = Path(find_spec("mineplan_gui").origin).parent
SVG, ICO = PACKAGE / "resources" / "icon.svg", Path(workpath, "mineplan.ico")
icon.write_ico(SVG, ICO)


def is_wanted(module):
    return "tests" not in module.split(".") and not f"{module}.".startswith(
        tuple(f"{name}." for name in contents.UNUSED_MODULES)
    )


def links_of(binary):
    if sys.platform != "linux":
        return [Path(name).name for name, _ in get_imports(binary)]
    # There, PyInstaller's list also has what the desktop's own libraries link to.
    headers = subprocess.run(["objdump", "-p", binary], capture_output=True, text=True).stdout
    return re.findall(r"NEEDED +(\S+)", headers)


modules = [f"vtkmodules.{name}" for name in contents.VTK_MODULES]
modules += collect_submodules("mineplan_gui", on_error="raise")
modules += collect_submodules("pyvista", is_wanted)
modules += collect_submodules("vtkmodules.numpy_interface")
datas = [(str(PACKAGE / name), f"mineplan_gui/{name}") for name in ("resources", "docs")]
datas += copy_metadata("mineplan-gui") + collect_data_files("ezdxf", includes=["resources/*"])
if find_spec("distributed"):
    modules += collect_submodules("distributed", is_wanted, on_error="ignore")
    datas += copy_metadata("dask") + copy_metadata("distributed")

program = Analysis(
    [str(HERE / "entry.py")],
    hiddenimports=modules,
    datas=datas,
    excludes=list(contents.UNUSED_MODULES),
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG"]}},
    module_collection_mode=dict.fromkeys(contents.kernel_modules(PACKAGE), "py"),
)
launcher = Analysis([str(HERE / "windowed.py")], excludes=list(contents.UNUSED_MODULES))
files = contents.without_unused(program.binaries + launcher.binaries, program.datas, links_of)
files += contents.pythons_own_expat(Path(sys.base_prefix))


def executable(analysis, name, console):
    return EXE(
        PYZ(analysis.pure),
        analysis.scripts,
        [("X utf8", None, "OPTION")],  # so that redirected output keeps every letter
        name=name,
        console=console,
        exclude_binaries=True,
        icon=str(ICO) if sys.platform == "win32" else None,
        upx=False,
    )


COLLECT(
    executable(program, "mineplan", console=True),
    executable(launcher, "mineplan-window", console=False),
    files,
    name="mineplan",
    upx=False,
)

bundle = Path(DISTPATH, "mineplan")
sources = [source for _, source, _ in [*files, *program.pure, *program.scripts] if source]
notices.write_notices(
    map(Path, sources),
    map(Path, filter(contents.is_from_the_system, sources)),
    bundle / "licences",
)
shutil.copy(ICO, bundle)
if sys.platform == "linux":
    shutil.copy(SVG, bundle / "mineplan.svg")
    shutil.copytree(HERE.parent / "linux", bundle, dirs_exist_ok=True)
