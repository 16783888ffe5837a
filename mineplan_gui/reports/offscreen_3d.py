"""Scenes as pixels, off screen. VTK runs in a child process, since a bad driver aborts it."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator, Iterable, Sized
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, suppress

import numpy as np

from mineplan_gui.arrays import AnyArray
from mineplan_gui.errors import InputError
from mineplan_gui.parallel.child_processes import start_child
from mineplan_gui.progress import Progress
from mineplan_gui.reports import offscreen_3d_child
from mineplan_gui.reports.offscreen_3d_child import Shot, pack_shot

__all__ = ["NoOpenGL", "Shot", "render_shots"]

_SECONDS_TO_ANSWER = 180
_LONGEST_SIDE_PIXELS = 16384
_REMEDY = (
    "Update the graphics driver; over a remote desktop, turn on its graphics acceleration."
    if sys.platform == "win32"
    else "Update the graphics driver, or install Mesa's EGL or OSMesa library."
)


class NoOpenGL(InputError):
    """The error raised when 3D cannot be drawn on this computer."""


def render_shots(shots: Iterable[Shot], progress: Progress) -> Generator[AnyArray]:
    """Each shot as RGB bytes, [row from the top, column, 3]. Any thread may call this.

    Shots are taken one at a time, so they may be made on demand; a list of them also moves the
    progress bar. Close the iterator if you leave it before its end.
    """
    if os.environ.get("MINEPLAN_NO_3D"):
        raise NoOpenGL(
            "The environment variable MINEPLAN_NO_3D is set.", "Remove it to turn 3D on."
        )
    with closing(_RenderProcess()) as child:
        for done, shot in enumerate(shots):
            if isinstance(shots, Sized):
                progress.report("Drawing the 3D views", done / len(shots))
            if not all(1 <= side <= _LONGEST_SIDE_PIXELS for side in shot.size):
                raise InputError(
                    f"A 3D picture cannot be {shot.size[0]:,} × {shot.size[1]:,} pixels.",
                    f"Keep each side from 1 to {_LONGEST_SIDE_PIXELS:,}.",
                )
            yield child.draw(shot, progress)


class _RenderProcess:
    """The child process that draws: sent a shot's length and the packed shot, it gives pixels."""

    def __init__(self) -> None:
        self._has_drawn = False
        with ExitStack() as opened:
            try:
                self._log = opened.enter_context(tempfile.TemporaryFile())
                self._process = start_child(
                    offscreen_3d_child.__name__,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=self._log,
                )
            except OSError as error:
                raise NoOpenGL(
                    f"The 3D renderer could not be started ({error.strerror or error}).",
                    "Close other programs, and check the disk's free space.",
                ) from error
            opened.pop_all()
        self._pipe_thread = ThreadPoolExecutor(1)  # a pipe cannot be read with a timeout on Windows

    def draw(self, shot: Shot, progress: Progress) -> AnyArray:
        progress.check()
        width, height = shot.size
        pixels = np.empty((height, width, 3), np.uint8)
        exchange = self._pipe_thread.submit(self._exchange, pack_shot(shot), pixels)
        deadline = time.monotonic() + _SECONDS_TO_ANSWER
        while not wait([exchange], timeout=0.05).done:
            progress.check()
            if time.monotonic() > deadline:
                raise NoOpenGL("The graphics driver did not answer.", _REMEDY)
        progress.check()
        if not exchange.result():
            raise self._failure()
        self._has_drawn = True
        return pixels

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._pipe_thread.shutdown()
        for stream in (self._process.stdin, self._process.stdout, self._log):
            with suppress(OSError):
                assert stream is not None
                stream.close()

    def _exchange(self, request: bytes, pixels: AnyArray) -> bool:
        requests, answers = self._process.stdin, self._process.stdout
        assert requests is not None
        assert answers is not None
        try:
            requests.write(len(request).to_bytes(8))
            requests.write(request)
            requests.flush()
            answer = answers.read(pixels.size)
        except OSError:
            return False
        if len(answer) == pixels.size:
            pixels.ravel()[:] = np.frombuffer(answer, np.uint8)
        return len(answer) == pixels.size

    def _failure(self) -> NoOpenGL:
        self._log.seek(0)
        log = self._log.read().decode(errors="replace").strip()
        if "Traceback (most recent call last)" in log:
            return NoOpenGL(f"The 3D renderer failed ({log.splitlines()[-1]:.200}).", _REMEDY)
        if self._has_drawn:
            return NoOpenGL("The graphics driver stopped.", "Try a smaller picture.")
        return NoOpenGL("This computer does not offer OpenGL 3.2.", _REMEDY)
