"""Trying OpenGL in a process of its own, since a bad driver takes its process down."""

import os
import subprocess

from mineplan_gui.parallel.child_processes import start_child

_SECONDS_TO_ANSWER = 30
_REMEDY = "Update the graphics driver; over a remote desktop, turn on its graphics acceleration."


class OpenGLProbe:
    """A test of OpenGL in a child process, begun at once to run while the libraries load."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        if not os.environ.get("MINEPLAN_NO_3D"):
            self._process = start_child(__name__)

    def problem(self) -> str:
        """Why 3D cannot be used; empty if it can."""
        if self._process is None:
            return "The environment variable MINEPLAN_NO_3D is set. Remove it to turn 3D on."
        try:
            status = self._process.wait(_SECONDS_TO_ANSWER)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
            return f"The graphics driver did not answer. {_REMEDY}"
        return f"This computer does not offer OpenGL 3.2. {_REMEDY}" if status else ""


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


def _has_opengl() -> bool:
    from PySide6.QtGui import QGuiApplication, QOffscreenSurface, QOpenGLContext

    ask_for_modern_opengl()
    application = QGuiApplication([])
    surface, context = QOffscreenSurface(), QOpenGLContext()
    surface.create()
    if application.platformName() == "offscreen" or not (
        context.create() and context.makeCurrent(surface)
    ):
        return False
    context.functions().glFinish()
    found = context.format()
    return not context.isOpenGLES() and (found.majorVersion(), found.minorVersion()) >= (3, 2)


if __name__ == "__main__":
    os._exit(0 if _has_opengl() else 1)
