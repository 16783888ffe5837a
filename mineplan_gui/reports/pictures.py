"""Charts and 3D views as PNG, SVG or GIF: on white, at any size, with the scenario's name."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from PIL import Image

from mineplan_gui.arrays import AnyArray, Pixels
from mineplan_gui.figures.charts.canvas import Chart, drawn, render
from mineplan_gui.figures.palette import LIGHT, Ink
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.scene.meshes import build_scenes
from mineplan_gui.figures.view_settings import STEPPINGS, Colouring, Dig, Layer, Look, Subject
from mineplan_gui.formats.atomic_write import replacing, write_bytes
from mineplan_gui.progress import Progress
from mineplan_gui.project.camera import Camera
from mineplan_gui.reports.offscreen_3d import Shot, render_shots

# A chart is laid out on this many square points whatever its pixels, so text keeps its share.
_CHART_AREA = 1040 * 585
_ANIMATION_MS, _FRAME_MS, _LAST_FRAME_MS = 8000, (120, 900), 2500


@dataclass(frozen=True)
class ChartPicture:
    """A chart with a title, to be exported as pixels or SVG."""

    chart: Chart
    title: str

    def pixels(self, size: Pixels) -> AnyArray:
        points, scale = _laid_out(size)
        # Matplotlib rounds a picture's size down.
        roomy = points[0] + 0.01 / scale, points[1] + 0.01 / scale
        return render(self.titled, LIGHT, roomy, scale).pixels[..., :3]

    def titled(self, figure: Figure, ink: Ink) -> None:
        self.chart(figure, ink)
        figure.suptitle(self.title, x=0.006, ha="left", fontsize=10, fontweight="bold")


@dataclass(frozen=True)
class ScenePicture:
    """A 3D view to be exported, as still pictures or as the frames of an animation."""

    subjects: Sequence[Subject]
    look: Look
    as_difference: bool
    camera: Camera | None
    with_axes: bool = True

    def pixels(self, size: Pixels, progress: Progress) -> AnyArray:
        (pixels,) = self.seen_from([self.camera], size, progress)
        return pixels

    def seen_from(
        self, cameras: Sequence[Camera | None], size: Pixels, progress: Progress
    ) -> Iterator[AnyArray]:
        scenes = build_scenes(
            self.subjects, self.look, self.as_difference, PictureCache(), progress
        )
        shots = (Shot(scenes, camera, size, self.with_axes) for camera in cameras)
        return render_shots(shots, progress)

    def dig(self, size: Pixels, progress: Progress) -> Iterator[AnyArray]:
        """A frame for each step of the dig, from the untouched ground on."""
        by, cache = self.look.dig.by, PictureCache()
        steps = max(subject.steps(by) for subject in self.subjects)
        # Phases drawn as solids would fill the hole that is being dug.
        look = replace(self.look, phases=(), pit=Layer(opacity=self.look.pit.opacity))
        if look.colouring.kind in STEPPINGS:
            look = replace(look, colouring=Colouring(by))

        def shots() -> Iterator[Shot]:
            for step in range(steps + 1):
                progress.report("Drawing the dig", step / (steps + 1))
                dug = replace(look, dig=Dig(by, step))
                scenes = build_scenes(self.subjects, dug, self.as_difference, cache, progress)
                yield Shot(scenes, self.camera, size, self.with_axes)

        return render_shots(shots(), progress)


def write_png(pixels: AnyArray, path: Path) -> None:
    with replacing(path) as stream:
        Image.fromarray(pixels).save(stream, "PNG")


def write_svg(picture: ChartPicture, size: Pixels, path: Path) -> None:
    """Its text stays text, so that it can be searched and edited."""
    drawing = io.BytesIO()
    with drawn(picture.titled, LIGHT, _laid_out(size)[0], 3) as figure:
        matplotlib.rcParams["svg.fonttype"] = "none"  # `drawn` puts it back
        figure.savefig(drawing, format="svg", dpi="figure")
    write_bytes(path, drawing.getvalue())


def write_animation(frames: Iterator[AnyArray], path: Path) -> None:
    """As GIF, which slides and browsers play with nothing installed."""
    undithered = Image.Dither.NONE
    first, *rest = [Image.fromarray(frame).quantize(dither=undithered) for frame in frames]
    each = min(max(_ANIMATION_MS // (len(rest) + 1), _FRAME_MS[0]), _FRAME_MS[1])
    durations = [each] * len(rest) + [_LAST_FRAME_MS]
    with replacing(path) as stream:
        first.save(stream, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)


def _laid_out(size: Pixels) -> tuple[tuple[float, float], float]:
    """The size in points, and the pixels to a point."""
    scale = (size[0] * size[1] / _CHART_AREA) ** 0.5
    return (size[0] / scale, size[1] / scale), scale
