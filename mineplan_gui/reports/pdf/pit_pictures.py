"""The sections of a chapter that show the two pits."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from mineplan_gui.figures.block_colouring import Attribute, attribute_of, grade_colouring
from mineplan_gui.figures.charts.section import Sections
from mineplan_gui.figures.charts.slices import SLICE_NAMES, Slice
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.scene.meshes import Scene, build_difference, build_scenes
from mineplan_gui.figures.view_settings import Cut, Layer, Look
from mineplan_gui.project.camera import Camera
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.content_builder import Story
from mineplan_gui.reports.pdf.page_layout import printable

INTO_THE_PIT = Camera(dip=55.0)
_SHELLS = Look(surface="smooth")


def both_designs(chapter: Chapter, look: Look) -> Callable[[], list[Scene]]:
    return lambda: build_scenes(chapter.subjects, look, False, PictureCache(), chapter.progress)


def pits(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    conventional, stochastic = chapter.subjects
    story.heading("The two designs")
    story.text(
        "Both designs are shown at the same scale, and cut through the first stochastic phase."
    )
    cut_open = replace(_SHELLS, phases=(Layer(),), cut=Cut(1, stochastic.middle[1]))
    facing_the_cut = Camera(bearing=(result.model.grid.rotation + 15) % 360, dip=24.0)
    for subject in chapter.subjects:
        story.view(
            partial(build_scenes, [subject], cut_open, False, PictureCache(0), chapter.progress),
            0.46,
            f"The {subject.design_name} phases as solids, cut open.",
            facing_the_cut,
        )
    if not np.array_equal(result.conventional.phase > 0, result.stochastic.phase > 0):
        story.view(
            lambda: [replace(build_difference(stochastic, conventional, _SHELLS), caption="")],
            0.56,
            "Where the final pits differ. Rock that only one design mines is left standing.",
            INTO_THE_PIT,
        )
    by_grade = Look(colouring=grade_colouring(result.model))
    grades = attribute_of(conventional, by_grade, PictureCache(), chapter.progress)
    for axis in (1, 0, 2):
        _section(story, chapter, grades, Slice(result.model.grid, axis, stochastic.middle[axis]))


def _section(story: Story, chapter: Chapter, attribute: Attribute, cut: Slice) -> None:
    across, up = np.ptp(cut.corners, axis=0)
    shape = float(up / across)
    aspect = 0.19 + 1.6 * shape if shape < 0.4 else 0.17 + 0.39 * shape  # stacked, or abreast
    what = "Plan" if cut.axis == 2 else f"{SLICE_NAMES[cut.axis]} section"
    if cut.axis != 2 and cut.grid.rotation:
        what = "Section"
    story.chart(
        Sections([(subject, attribute) for subject in chapter.subjects], cut),
        min(max(aspect, 0.36), 0.75),
        f"{what} at {cut.position}. Lines bound the phases. Colours: {attribute.title}.",
    )


def viewpoints(story: Story, chapter: Chapter) -> None:
    if not chapter.project.viewpoints:
        return
    story.heading("Saved viewpoints")
    story.text("These views were saved in the project.")
    for viewpoint in chapter.project.viewpoints:
        caption = f"The final pits from the viewpoint “{printable(viewpoint.name, 120)}”."
        # A camera spans a picture's shorter side, and it was probably saved in a wide view.
        camera = replace(viewpoint.camera, span=1.2 * viewpoint.camera.span)
        story.view(both_designs(chapter, Look()), 0.42, caption, camera, framed=False)
