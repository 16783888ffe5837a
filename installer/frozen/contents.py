"""What goes into the bundle that PyInstaller cannot find, and what it finds that is not needed."""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

Entry = tuple[str, str, str]  # as in PyInstaller's tables: place in the bundle, source, kind

# PyVista imports these by name at first use. Each brings the modules that it rests on.
VTK_MODULES = (
    *(f"util.{name}" for name in ("data_array_selection", "data_model", "execution_model")),
    *(f"util.{name}" for name in ("numpy_support", "pickle_support", "vtkAlgorithm")),
    "vtkChartsCore",
    "vtkCommonColor",
    "vtkFiltersExtraction",
    "vtkFiltersGeometry",
    "vtkFiltersHybrid",
    "vtkFiltersModeling",
    "vtkFiltersPython",
    "vtkFiltersSources",
    "vtkIOImage",
    "vtkImagingSources",
    "vtkInteractionStyle",
    "vtkInteractionWidgets",
    "vtkPythonContext2D",
    "vtkRenderingAnnotation",
    "vtkRenderingContextOpenGL2",
    "vtkRenderingFreeType",
    "vtkRenderingLabel",
    "vtkRenderingMatplotlib",
    "vtkRenderingOpenGL2",
    "vtkRenderingUI",
    "vtkRenderingVolumeOpenGL2",
    "vtkViewsContext2D",
)
UNUSED_MODULES = (
    *("IPython", "_pytest", "hypothesis", "mypy", "pip", "pytest", "setuptools"),
    "readline",  # under the GPL
    "tkinter",
    *("vtk", "vtkmodules.all", "pyvista.examples", "pyvista.ext", "pyvista.trame"),
    *(f"pyarrow.{name}" for name in ("_azurefs", "_flight", "_gcsfs", "_hdfs", "_s3fs")),
    *(f"pyarrow.{name}" for name in ("_substrait", "flight", "substrait")),
    *(f"PySide6.Qt{name}" for name in ("DataVisualization", "Network", "Qml", "Quick", "UiTools")),
)
_UNUSED_FILES = re.compile(
    r"""
    ^pyarrow/(include|includes|src|tests)/ | ^pyarrow/.*\.(pyx|pxd|pxi|pyi|lib)$
    | ^matplotlib/mpl-data/sample_data/ | ^mineplan_gui/resources/.*__pycache__/
    | ^PySide6/(Qt/)?translations/
    | ^PySide6/(Qt/)?plugins/(egldeviceintegrations|generic|networkinformation|tls)/
    | ^PySide6/.*q(eglfs|gtk3|linuxfb|minimalegl|pdf|tvirtualkeyboardplugin|vkkhrdisplay|vnc)\.
    """,
    re.VERBOSE,
)
# Every Linux desktop has these, and its graphics driver and fonts need its own versions of them.
_DESKTOP_LIBRARIES = re.compile(
    r"lib(stdc\+\+|gcc_s|X11|X11-xcb|Xau|Xdmcp|dbus-1|drm|expat|fontconfig|freetype|gbm"
    r"|g(io|lib|module|object|thread)-2\.0|wayland-\w+|xkbcommon(-x11)?|z|zstd|tinfo"
    r"|xcb-(dri\d|glx|present|randr|render|shm|sync|xfixes))\.so"
)
# Nothing opens these by name, so one that nothing links to is dead weight.
_ONLY_LINKED = re.compile(r"(lib)?(Qt6|arrow|parquet)")


def kernel_modules(package: Path) -> list[str]:
    """Numba files a kernel's machine code under its source's path, so these stay source files."""
    uses_numba = re.compile(r"^\s*(from|import) .*\b(numba|numba_compilation)\b", re.MULTILINE)
    return [
        ".".join(source.relative_to(package.parent).with_suffix("").parts)
        for source in sorted(package.rglob("*.py"))
        if uses_numba.search(source.read_text(encoding="utf-8"))
    ]


def is_from_the_system(source: str) -> bool:
    is_pythons = re.search(r"site-packages|lib-dynload|libpython", source)
    return source.startswith(("/lib", "/usr/lib")) and not is_pythons


def pythons_own_expat(prefix: Path) -> list[Entry]:
    """A Python that brings its own, as conda's does, needs a later one than the desktop's."""
    library = prefix / "lib" / "libexpat.so.1"
    is_own = library.exists() and not is_from_the_system(str(library))
    return [(library.name, str(library.resolve()), "BINARY")] if is_own else []


def without_unused(
    binaries: Sequence[Entry], datas: Sequence[Entry], links_of: Callable[[str], Iterable[str]]
) -> list[Entry]:
    """`links_of` names the libraries that a binary file links to."""

    def is_wanted(entry: Entry) -> bool:
        place = Path(entry[0]).as_posix()
        return not (_UNUSED_FILES.search(place) or _DESKTOP_LIBRARIES.match(place))

    needed: list[Entry] = []
    spare: dict[str, list[Entry]] = {}
    for entry in filter(is_wanted, binaries):
        name = Path(entry[0]).name
        if _ONLY_LINKED.match(name) or is_from_the_system(entry[1]):
            spare.setdefault(name.lower(), []).append(entry)
        else:
            needed.append(entry)
    for _, source, kind in needed:  # which grows meanwhile
        for name in links_of(source) if kind != "SYMLINK" else ():
            needed += spare.pop(name.lower(), [])
    kept = [*needed, *filter(is_wanted, datas)]
    places = {Path(place) for place, _, _ in kept}
    return [
        (place, source, kind)
        for place, source, kind in kept
        if kind != "SYMLINK" or Path(place).parent / source in places
    ]
