"""Trying the 3D view in a process of its own, since a bad driver takes its process down."""

import gc
import os
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec, module_from_spec

from mineplan_gui.parallel.child_processes import start_child

TURNED_OFF = "The environment variable MINEPLAN_NO_3D is set. Remove it to turn 3D on."
_SECONDS_TO_ANSWER = 30
_REMEDY = "Update the graphics driver; over a remote desktop, turn on its graphics acceleration."
# The child's exit statuses, clear of those of a crash.
_NO_OPENGL, _NO_LIBRARY, _NO_PICTURE = 10, 11, 12
_PROBLEMS = {
    0: "",
    _NO_OPENGL: f"This computer does not offer OpenGL 3.2. {_REMEDY}",
    _NO_LIBRARY: "The library that draws 3D could not be loaded. Install Mineplan again.",
    _NO_PICTURE: f"The graphics driver failed to draw a test picture with OpenGL 3.2. {_REMEDY}",
}
_NO_CRASH_DIALOGS = 0x3  # SEM_FAILCRITICALERRORS and SEM_NOGPFAULTERRORBOX


class OpenGLProbe:
    """A test of the 3D view in a child process, begun at once to run while the libraries load."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        if not os.environ.get("MINEPLAN_NO_3D"):
            self._process = start_child(__name__)

    def problem(self) -> str:
        """Why 3D cannot be used; empty if it can."""
        if self._process is None:
            return TURNED_OFF
        if not self._process.poll():
            # Rather than wait idle. Loading VTK calls no driver, and the child reports a failure.
            with suppress(ImportError):
                import_module("mineplan_gui.app.widgets.scene_view")
        try:
            status = self._process.wait(_SECONDS_TO_ANSWER)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
            return f"The graphics driver did not answer. {_REMEDY}"
        return _PROBLEMS.get(status, _PROBLEMS[_NO_PICTURE])


def ask_for_modern_opengl() -> None:
    """VTK needs this format to be the default before any window exists."""
    from PySide6.QtGui import QSurfaceFormat

    surface = QSurfaceFormat()
    surface.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    surface.setVersion(3, 2)
    surface.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    surface.setRedBufferSize(8)
    surface.setGreenBufferSize(8)
    surface.setBlueBufferSize(8)
    surface.setDepthBufferSize(24)
    QSurfaceFormat.setDefaultFormat(surface)


# What follows runs in the child.


def _qt_has_opengl() -> bool:
    from PySide6.QtGui import QGuiApplication, QOffscreenSurface, QOpenGLContext

    surface, context = QOffscreenSurface(), QOpenGLContext()
    surface.create()
    if QGuiApplication.platformName() == "offscreen" or not (
        context.create() and context.makeCurrent(surface)
    ):
        return False
    found = context.format()
    return not context.isOpenGLES() and (found.majorVersion(), found.minorVersion()) >= (3, 2)


def _draw_with_vtk() -> int:
    """Qt's word is not enough: it can fall back to an OpenGL of its own, which VTK does not load.

    So this draws a triangle in the widget that the window's view is made of, and looks for it.
    """
    # Entered but not run: the package would load all PyVista's plotting, and hold the window up.
    if package := find_spec("pyvistaqt"):
        sys.modules.setdefault(package.name, module_from_spec(package))
    try:
        from pyvistaqt.rwi import QVTKRenderWindowInteractor
        from vtkmodules import vtkRenderingCore as vtk
        from vtkmodules.vtkCommonCore import vtkObject
        from vtkmodules.vtkFiltersSources import vtkRegularPolygonSource
    except ImportError:
        return _NO_LIBRARY

    vtkObject.GlobalWarningDisplayOff()  # on Windows, VTK's warnings open a window
    triangle, mapper = vtkRegularPolygonSource(), vtk.vtkPolyDataMapper()
    triangle.SetNumberOfSides(3)
    mapper.SetInputConnection(triangle.GetOutputPort())
    actor, renderer = vtk.vtkActor(), vtk.vtkRenderer()
    actor.SetMapper(mapper)
    actor.GetProperty().SetColor(0, 1, 0)
    actor.GetProperty().LightingOff()
    renderer.AddActor(actor)
    renderer.ResetCamera()
    view = QVTKRenderWindowInteractor()
    view.GetRenderWindow().SetMultiSamples(0)
    view.GetRenderWindow().AddRenderer(renderer)
    view.resize(64, 64)
    picture = view.grabFramebuffer()
    middle = picture.pixelColor(picture.rect().center())
    return 0 if middle.green() > 200 and middle.red() < 50 else _NO_PICTURE


def _answer() -> None:
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetErrorMode(_NO_CRASH_DIALOGS)
    gc.disable()  # this process is short-lived, and the window waits for it
    from PySide6.QtWidgets import QApplication

    ask_for_modern_opengl()
    _application = QApplication([])
    os._exit(_draw_with_vtk() if _qt_has_opengl() else _NO_OPENGL)


if __name__ == "__main__":
    _answer()
