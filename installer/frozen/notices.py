"""The bundle's `licences` folder, gathered from the metadata of whatever was frozen."""

import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

_TEXTS = Path(__file__).with_name("licences")
_NOTICE = re.compile(
    r"licen[cs]e|copying|copyright|notice|^authors|/sboms/.*\.(spdx|cdx\.json)$", re.I
)
_CODE = (".py", ".pyc", ".pyi", ".so", ".pyd", ".h")
_PREFACE = """\
Licences of Mineplan and of the software that comes with it

Mineplan is under the MIT licence: see mineplan-gui. Each folder here holds the notices of one
package, as its authors ship them. Licences that a package names without including are in texts.

Qt and PySide6

Mineplan uses Qt, PySide6 and Shiboken6 {qt}, Copyright (C) The Qt Company Ltd. and other
contributors, unmodified, under the GNU Lesser General Public License version 3. That licence is
texts/LGPL-3.0.txt, together with texts/GPL-3.0.txt.

They are shared libraries, in _internal/PySide6 and _internal/shiboken6. You may replace them with
your own builds of a compatible version, and reverse engineer Mineplan to debug such a change.

Their complete source is published at
    https://download.qt.io/archive/qt/
    https://code.qt.io/cgit/pyside/pyside-setup.git/ (tag v{qt})
For three years from the day you received this copy, whoever gave it to you will also supply that
source on request, for no more than the cost of sending it. The same holds for any other library
here whose licence asks for its source to be offered.

Qt contains other people's code, listed with its licences at
    https://doc.qt.io/qt-6/licenses-used-in-qt.html

Others

VTK contains other people's code, with its notices in the ThirdParty folder of VTK's source:
    https://vtk.org/download/
Shapely contains GEOS, a shared library under the GNU Lesser General Public License version 2.1,
which you may replace likewise. The licence is in Shapely's folder, and the source is at
    https://libgeos.org/usage/download/
This software is based in part on the work of the FreeType Team and of the Independent JPEG Group.
PyInstaller's GPL has an exception for the start-up code that it adds to a program: see its folder.

Packages

"""


def write_notices(sources: Iterable[Path], system_libraries: Iterable[Path], folder: Path) -> None:
    """`sources` are the files that were frozen, where they were found."""
    shutil.copytree(_TEXTS, folder / "texts")
    # Python may bring Expat, inside pyexpat or beside it, and its own licence does not say so.
    lines = [_python(folder / "Python"), "Expat (with Python): MIT, see texts/Expat.txt"]
    lines += [_package(package, folder) for package in _owners(sources)]
    lines += sorted({_system_library(library, folder / "system") for library in system_libraries})
    preface = _PREFACE.format(qt=metadata.version("PySide6-Essentials"))
    (folder / "README.txt").write_text(preface + "\n".join(lines) + "\n", encoding="utf-8")


def _owners(sources: Iterable[Path]) -> list[metadata.Distribution]:
    frozen = set(sources)
    owners = {
        package.name.lower(): package
        for package in metadata.distributions()
        if any(Path(file.locate()) in frozen for file in package.files or ())
    }
    return [owners[name] for name in sorted(owners)]


def _package(package: metadata.Distribution, folder: Path) -> str:
    own = folder / package.name
    own.mkdir()
    # The metadata names the authors and the licence, and sometimes holds its only copy.
    (own / "METADATA.txt").write_text(package.read_text("METADATA") or "", encoding="utf-8")
    for file in package.files or ():
        if _NOTICE.search(file.as_posix()) and file.suffix not in _CODE and ".." not in file.parts:
            # Flat, since Windows limits the length of a path.
            shutil.copyfile(file.locate(), own / "-".join(file.parts[1:] or file.parts))
    return f"{package.name} {package.version}: {_licence_of(package)}"


def _licence_of(package: metadata.Distribution) -> str:
    fields = package.metadata
    classified = [
        line.rpartition(" :: ")[2]
        for line in fields.get_all("Classifier", [])
        if line.startswith("License ::")
    ]
    stated = [*fields.get_all("License-Expression", []), *fields.get_all("License", [])]
    short = [text for text in stated if 0 < len(text) < 100 and "\n" not in text]
    return ", ".join(short[:1] or classified) or "see its folder"


def _python(folder: Path) -> str:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    found = [place / "LICENSE.txt" for place in places if (place / "LICENSE.txt").exists()]
    if not found:
        raise SystemExit("This Python has no LICENSE.txt to pass on. Build with another.")
    folder.mkdir()
    shutil.copy(found[0], folder)
    return f"Python {platform.python_version()}: PSF-2.0"


def _system_library(library: Path, folder: Path) -> str:
    # Debian may have a file on record under /lib that is found under /usr/lib, or the reverse.
    query = ["dpkg-query", "--search", f"*/{library.parent.name}/{library.name}"]
    found = (
        subprocess.run(query, capture_output=True, text=True) if shutil.which(query[0]) else None
    )
    package = found.stdout.partition(":")[0] if found else ""
    notice = Path("/usr/share/doc", package, "copyright")
    if not (package and notice.exists()):
        print(f"No licence notice was found for {library}: add it to {folder}", file=sys.stderr)
        return f"{library.name}: NOTICE MISSING"
    folder.mkdir(exist_ok=True)
    shutil.copyfile(notice, folder / f"{package}.txt")
    return f"{package}: see system/{package}.txt"
