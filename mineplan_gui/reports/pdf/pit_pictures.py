"""The sections of a chapter that show its pits."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mineplan_gui.figures.block_colouring import attribute_of, grade_colouring
from mineplan_gui.figures.charts.canvas import Chart
from mineplan_gui.figures.charts.section import Sections
from mineplan_gui.figures.charts.slices import SLICE_NAMES, Slice
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.scene.meshes import Scene, build_difference, build_scenes
from mineplan_gui.figures.view_settings import Cut, Layer, Look, Subject
from mineplan_gui.project.camera import Camera
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.content_builder import Story
from mineplan_gui.reports.pdf.lettering import printable

INTO_THE_PIT = Camera(dip=55.0)
_SHELLS = Look(surface="smooth")


def scenes_of(chapter: Chapter, subjects: Sequence[Subject], look: Look) -> list[Scene]:
    return build_scenes(subjects, look, False, PictureCache(), chapter.progress)


def section_chart(chapter: Chapter, subjects: Sequence[Subject], cut: Slice) -> tuple[Chart, str]:
    """Coloured by grade, with its caption."""
    by_grade = Look(colouring=grade_colouring(chapter.result.model))
    grades = attribute_of(subjects[0], by_grade, PictureCache(), chapter.progress)
    what = "Plan" if cut.axis == 2 else f"{SLICE_NAMES[cut.axis]} section"
    if cut.axis != 2 and cut.grid.rotation:
        what = "Section"
    lines = " Lines bound the phases." * any(each.steps("phase") for each in subjects)
    caption = f"{what} at {cut.position}.{lines} Colours: {grades.title}."
    if len(subjects) == 1:  # a section must not be headed "Plan"
        subjects = [replace(each, title=what) for each in subjects]
    return Sections([(subject, grades) for subject in subjects], cut), caption


def pits(story: Story, chapter: Chapter) -> None:
    result, subjects = chapter.result, chapter.subjects
    middle = subjects[0].middle
    story.heading("The two designs" if chapter.has_two_designs else "The pit")
    cut_open = replace(_SHELLS, phases=(Layer(),), cut=Cut(1, middle[1]))
    story.view(
        partial(scenes_of, chapter, subjects, cut_open),
        0.34 if chapter.has_two_designs else 0.42,
        "The phases as solids, cut open" + ", at one scale" * chapter.has_two_designs + ".",
        Camera(bearing=(result.model.grid.rotation + 15) % 360, dip=24.0),
    )
    is_same_pit = np.array_equal(result.conventional.phase > 0, result.stochastic.phase > 0)
    if chapter.has_two_designs and not is_same_pit:
        story.view(
            lambda: [replace(build_difference(subjects[0], subjects[1], _SHELLS), caption="")],
            0.44,
            "Where the final pits differ. Rock that only one design mines is left standing.",
            INTO_THE_PIT,
        )
    for axis in (1, 2):
        cut = Slice(result.model.grid, axis, middle[axis])
        across, up = np.ptp(cut.corners, axis=0)
        shape = float(up / across)
        is_stacked = shape < 0.4
        aspect = 0.19 + 0.8 * len(subjects) * shape if is_stacked else 0.17 + 0.39 * shape
        chart, caption = section_chart(chapter, subjects, cut)
        story.chart(chart, min(max(aspect, 0.36), 0.56), caption)


def viewpoints(story: Story, chapter: Chapter) -> None:
    if not chapter.project.viewpoints:
        return
    story.heading("Saved viewpoints")
    for viewpoint in chapter.project.viewpoints:
        caption = f"From the viewpoint “{printable(viewpoint.name, 120)}”."
        # A camera spans a picture's shorter side, and it was probably saved in a wide view.
        camera = replace(viewpoint.camera, span=1.2 * viewpoint.camera.span)
        scenes = partial(scenes_of, chapter, chapter.subjects, Look())
        story.view(scenes, 0.42, caption, camera, framed=False)
