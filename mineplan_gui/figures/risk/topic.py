"""One question about risk, and how its answer is shown."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mineplan_gui.figures.charts.canvas import Chart
from mineplan_gui.figures.scene.meshes import Scene
from mineplan_gui.figures.tables.table import Table
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress
from mineplan_gui.settings.schema import Key
from mineplan_gui.settings.study import Study


class ReportView(NamedTuple):
    """A 3D picture for the report; in the window, the planner has the 3D page."""

    scenes: Callable[[Progress], list[Scene]]
    caption: str


@dataclass(frozen=True, eq=False)
class Answer:
    """What an analysis of risk found, in words, a chart, tables and 3D views."""

    sentences: Sequence[str]  # the first is the finding
    chart: Chart | None = None
    caption: str = ""  # how to read the chart
    tables: Sequence[Table] = ()
    views: Sequence[ReportView] = ()


@dataclass(frozen=True)
class Topic:
    """An analysis of risk as the planner meets it: a question, and the means to answer it.

    Each of `ways` is a button's text, with the settings that ask for the analysis. `adopt` turns
    a click on the chart (the plot's name, x and y) into a new scenario's name and settings, and
    `hint` says so on screen. An answer's own words are printed too, so they speak of no clicks.
    """

    title: str  # the question
    about: str
    answer: Callable[[Result], Answer | None]  # None until the analysis has been run
    ways: Mapping[str, Mapping[Key, Any]] = field(default_factory=dict)
    adopt: Callable[[Result, str, float, float], tuple[str, Study] | None] | None = None
    hint: str = ""
