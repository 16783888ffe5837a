"""Plans and sections of designs at one position (the paper's Figures 2 and 3)."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.figures import shown_designs
from mineplan_gui.figures.block_colouring import Attribute, FilterLimits
from mineplan_gui.figures.charts.canvas import plain_numbers
from mineplan_gui.figures.charts.design_lines import design_keys, draw_design, pit_at
from mineplan_gui.figures.charts.key_plan import (
    KEY_PLAN_INCHES,
    draw_line,
    draw_rim,
    key_plan,
    mark_ends,
)
from mineplan_gui.figures.charts.slices import AnySlice, LineSlice
from mineplan_gui.figures.hole_colouring import HoleColouring
from mineplan_gui.figures.palette import (
    LEAN_HOLE,
    MARKER,
    MARKER_EDGE,
    Ink,
    phase_colour,
    ramp_colours,
    rgb,
    text_colour_on,
)
from mineplan_gui.figures.steering import Steering
from mineplan_gui.figures.view_settings import Dig, Subject, confidence_at
from mineplan_gui.geometry.pit_design.designed_pit import DesignedPit
from mineplan_gui.geometry.section_line import SectionLine
from mineplan_gui.model.drillholes import Simulation

PLAN, SECTION = "plan", "section"  # the plots' names
_TINT = 0.22
_KEY_INCHES, _HOLES_KEY_INCHES = 1.0, 0.5
_ENTRY_INCHES, _ENTRY_HEIGHT_INCHES = 1.0, 0.145  # of the key
_LETTER_INCHES = 0.085  # a little over the mean width of a title's letters
_TICK_INCHES = 0.8  # room for a northing
_SHELL = "#00A5C4"  # beside its design
_MARGIN = 0.04  # of the pits' size
LEAST_ZOOM = 1 / 3  # shows the whole grid, however small the pits


@dataclass(frozen=True)
class Zoom:
    """A section's magnification, from 1 where it frames the pits, and the point at its centre."""

    factor: float = 1.0
    centre: tuple[float, float] | None = None

    def apply(self, axes: Axes, centre: Floats, span: Floats) -> None:
        """To a plot that has this centre and span before it is zoomed."""
        half = span / 2 / self.factor
        low, high = np.array(self.centre or centre) + np.array([-half, half])
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")


@dataclass(frozen=True)
class Sections:
    """A chart of one plan or section for each subject, with its attribute behind its phases.

    A plan shows `line`, and with `with_rims` where the pits reach at the surface.
    """

    panels: Sequence[tuple[Subject, Attribute]]
    cut: AnySlice
    limits: FilterLimits | None = None
    selected: Dig = Dig()
    block: int | None = None
    zoom: Zoom = Zoom()
    holes: HoleColouring | None = None
    with_designs: bool = False
    line: SectionLine | None = None
    with_rims: bool = False

    def __call__(self, figure: Figure, ink: Ink) -> None:
        centre, span = self._frame()
        count, page = len(self.panels), figure.get_size_inches()
        # Inches for each plot, less labels, titles, the colour bar and a key below or beside.
        margins = [max(1.4, 0.6 + page[0] / 10), 0.5]  # the bar grows with the page
        has_design = any(self._design(subject) for subject, _ in self.panels)
        key = _KEY_INCHES + max(_HOLES_KEY_INCHES * bool(self.holes), 0.25 * has_design)
        drawn = self.cut.drawn if isinstance(self.cut, LineSlice) else None
        key = KEY_PLAN_INCHES if drawn else key
        rooms = {
            (rows, beside): np.maximum(
                (page - margins - ([key, 0] if beside else [0, 0.25])) / [count // rows, rows]
                - [0.05, 0.24],
                0.1,
            )
            for rows in (1, count)
            for beside in ((True,) if drawn else (False, True))
        }
        rows, beside = max(rooms, key=lambda layout: (rooms[layout] / span).min())
        room, shape = rooms[rows, beside], (rows, count // rows)
        # What room is left over shows more of the grid.
        least, most = self.cut.corners.min(axis=0), self.cut.corners.max(axis=0)
        span = np.minimum(room / (room / span).min(), most - least)
        centre = np.clip(centre, least + span / 2, most - span / 2)
        scale = float((room / span).min())
        inches = span[0] * scale
        ticks = max(int(inches / _TICK_INCHES), 2)
        plots = figure.subplots(*shape, sharex=True, sharey=True, squeeze=False).ravel()
        for axes, (subject, attribute) in zip(plots, self.panels, strict=True):
            self._panel(axes, subject, attribute, ink, scale * self.zoom.factor)
            if drawn:
                mark_ends(axes, drawn, ink)
            self.zoom.apply(axes, centre, span)
            axes.set_gid(PLAN if self.cut.is_plan else SECTION)
            axes.set(xlabel=self.cut.axis_titles[0], ylabel=self.cut.axis_titles[1])
            axes.set_title(plot_title(self._name(subject), self.cut.position, inches))
            axes.xaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
            axes.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
            plain_numbers(axes)
            axes.label_outer()
        keys = self._keys(figure, list(plots), ink, "\n" if beside else " ")
        left = 1 - KEY_PLAN_INCHES / page[0] if drawn else 1.0
        figure.set_layout_engine("compressed", rect=(0, 0, max(left, 0.3), 1))
        if drawn:
            top = key_plan(figure, self.panels[0][0], drawn, ink)
            _keys_under(figure, keys, left, top)
        elif keys and beside:
            figure.legend(handles=keys, loc="outside right center", handlelength=1.2)
        elif keys:
            lines = math.ceil(len(keys) / min(9, int(page[0] / _ENTRY_INCHES) + 1))
            columns = math.ceil(len(keys) / lines)
            figure.legend(handles=keys, loc="outside lower center", ncols=columns, handlelength=1.2)

    def _frame(self) -> tuple[Floats, Floats]:
        """The centre and size of the whole pits on the page: the same at every position."""
        cut, corners = self.cut, self.cut.corners
        whole = np.ptp(corners, axis=0)
        seen = np.zeros(cut.cells.shape, bool)
        for subject, _ in self.panels:
            may_be_wider = self.selected.by in ("shell", "confidence")
            others = subject.numbers(self.selected.by) if may_be_wider else None
            for numbers in (subject.numbers("phase"), others):
                if numbers is not None:
                    seen |= cut.shadow(numbers > 0)
        if not seen.any():
            return corners.mean(axis=0), whole
        blocks = np.argwhere(seen)[:, ::-1]
        held = [cut.placed(blocks + corner) for corner in ((0, 0), (0, 1), (1, 0), (1, 1))]
        if self.with_designs and not isinstance(cut, LineSlice):  # ramps push the rim out
            finals = (pit for subject, _ in self.panels for pit in subject.designed_pits[-1:])
            held += [cut.on_page(pit.rim.points) for pit in finals]
        if cut.is_plan and self.line:
            held.append(self.line.points)
        on_page = np.concatenate(held)
        block = np.ptp(cut.placed(np.array([[0, 0], [1, 1]])), axis=0)
        span = (1 + 2 * _MARGIN) * np.ptp(on_page, axis=0) + block
        centre = (on_page.min(axis=0) + on_page.max(axis=0)) / 2
        return centre, np.clip(span, LEAST_ZOOM * whole, whole)

    def _name(self, subject: Subject) -> str:
        """Over an upright section, the title "Plan" would read as a view from above."""
        if subject.is_one_plan and not self.cut.is_plan:
            return re.sub(rf"^{shown_designs.PLAN}\b", "Section", subject.title)
        return subject.title

    def _design(self, subject: Subject) -> DesignedPit | None:
        return pit_at(subject, self.selected) if self.with_designs else None

    def _panel(
        self, axes: Axes, subject: Subject, attribute: Attribute, ink: Ink, scale: float
    ) -> None:
        cut, numbers, design = self.cut, subject.numbers("phase"), self._design(subject)
        cells, rock = cut.cells, cut.of(subject.model.rock)
        phase = np.zeros(cells.shape, np.uint8) if numbers is None else cut.of(numbers)
        image = self._image(attribute, rock, phase, ink)
        axes.pcolorfast(*cut.edges, image, transform=Affine2D(cut.matrix) + axes.transData)

        def outline(inside: Mask, outside: Mask, colour: str, width: float) -> None:
            segments = list(cut.outline(inside, outside))
            lines = LineCollection(segments, colors=colour, linewidths=width, capstyle="projecting")
            axes.add_collection(lines, autolim=False)

        outline(rock, ~rock, ink.faint, 0.8)
        for number in range(int(phase.max(initial=0)), 0, -1):
            wall = phase == number, rock & ((phase == 0) | (phase > number))
            # A casing, as phases' colours are also those of grades; but it would hide a design.
            if not design:
                outline(*wall, text_colour_on(phase_colour(number)), 2.4)
            outline(*wall, phase_colour(number), 0.8 if design else 1.3)
        if design:
            shell = cut.of(subject.dug(self.selected))
            outline(shell, rock & ~shell, _SHELL, 1.6)
        elif self.selected.step and (chosen := subject.numbers(self.selected.by)) is not None:
            dug = (cut.of(chosen) > 0) & (cut.of(chosen) <= self.selected.step)
            outline(dug, rock & ~dug, ink.text, 1.5)
        if self.block is not None:
            for colour, width in ((MARKER_EDGE, 4.0), (MARKER, 1.5)):
                outline(cells == self.block, cells != self.block, colour, width)
        if self.holes and (record := subject.model.simulation):
            _draw_holes(axes, record, self.holes, self.cut)
        if design:
            draw_design(axes, design, cut, ink, scale)
        if cut.is_plan:
            if self.with_rims:
                draw_rim(axes, subject, ink.faint)
            if self.line:
                draw_line(axes, self.line, ink)
            if steering := Steering.of(subject):
                _steer(axes, steering, ink)

    def _image(self, attribute: Attribute, rock: Mask, phase: Ints, ink: Ink) -> AnyArray:
        """Grades where they pass the filter; elsewhere the rock, tinted by its phase."""
        cells, plain = self.cut.cells, rgb(ink.rock).astype(float)
        tints = [rgb(phase_colour(number)) for number in range(1, int(phase.max(initial=0)) + 1)]
        colours = np.array([plain, *(plain + _TINT * (tint - plain) for tint in tints)])[phase]
        graded = attribute.passing(self.limits, attribute.per_cell[cells]) & rock
        colours[graded] = attribute.colours(cells[graded], self.limits, ink.rock)
        return np.dstack([colours, 255 * rock]).astype(np.uint8)

    def _keys(self, figure: Figure, plots: list[Axes], ink: Ink, gap: str) -> list[Line2D | Patch]:
        """Adds the colour bars, and gives the legend's entries, which may break at `gap`."""
        phases = range(1, max(subject.steps("phase") for subject, _ in self.panels) + 1)
        keys: list[Line2D | Patch] = [
            Line2D([], [], color=phase_colour(n), linewidth=2.5, label=f"Phase {n}")
            for n in phases[:16]
        ]
        designs = [self._design(subject) for subject, _ in self.panels]
        if not all(designs) and (label := self._selection(gap)):
            keys.append(Line2D([], [], color=ink.text, linewidth=2, label=label))
        if any(designs):
            step = self.selected.by == "phase" and self.selected.step
            label = f"Shell to{gap}phase {step}" if step else "Final shell"
            keys.append(Line2D([], [], color=_SHELL, linewidth=2, label=label))
            keys += design_keys(self.cut, ink, gap)
        if self.with_rims and self.cut.is_plan and phases:
            keys.append(Line2D([], [], color=ink.faint, linewidth=0.8, label="Shell's rim"))
        attribute = self.panels[0][1]
        if attribute.categories:
            keys += [
                Patch(color=colour, label=f" {label}") for label, colour in attribute.categories
            ]
        elif all(other.title == attribute.title for _, other in self.panels):
            _colour_bar(figure, plots, attribute)
        else:  # scenarios in different units or currencies
            for axes, (_, own) in zip(plots, self.panels, strict=True):
                _colour_bar(figure, [axes], own)
        if holes := self.holes:
            label = holes.grey_label.replace(" or ", f"{gap}or ")
            keys.append(Line2D([], [], color=LEAN_HOLE, linewidth=2, label=label))
            if not holes.is_shared:
                _colour_bar(figure, plots, holes.scale)
        return keys

    def _selection(self, gap: str) -> str:
        """What the outline in ink is, if there is one."""
        by, step = self.selected.by, self.selected.step
        subjects = [subject for subject, _ in self.panels if subject.steps(by)]
        if not step or not subjects:
            return ""
        if by == "confidence":
            shares = (confidence_at(s.probability, step) for s in subjects if s.probability)
            return " and ".join(dict.fromkeys(shares)).replace("% ", f"%{gap}")
        if by == "shell":
            return f"{subjects[0].shell_title.replace(' ', gap)} {step}"
        return f"To {by} {step}"


def _keys_under(figure: Figure, keys: list[Line2D | Patch], left: float, top: float) -> None:
    """Under the key plan: in two columns and smaller type, if one would run off the page."""
    lines = sum(str(key.get_label()).count("\n") + 1 for key in keys)
    is_long = lines * _ENTRY_HEIGHT_INCHES > top * figure.get_figheight() - 0.1
    style: dict[str, Any] = {"ncols": 2, "fontsize": 6, "columnspacing": 0.6} if is_long else {}
    if keys:
        figure.legend(
            handles=keys,
            loc="upper left",
            bbox_to_anchor=(left, top),
            borderaxespad=0.1,
            handlelength=1.2,
            handletextpad=0.5,
            labelspacing=0.25,
            **style,
        )


def _draw_holes(axes: Axes, record: Simulation, holes: HoleColouring, cut: AnySlice) -> None:
    """A plan has composites, as a bench's assays would hide each other. The richest lie on top."""
    samples = record.composites if cut.is_plan else record.intervals
    if holes.element not in samples.grades:  # a scenario beside the first may lack it
        return
    samples = samples.only(cut.is_near(samples.centres))
    samples = samples.only(np.argsort(np.nan_to_num(samples.grades[holes.element])))
    colours = holes.colours(samples) / 255
    is_dot = (samples.starts == samples.ends).all(axis=1) | cut.is_plan
    ends = [cut.on_page(each, samples.centres) for each in (samples.starts, samples.ends)]
    lines = np.stack(ends, axis=1)[~is_dot]
    edged = holes.scale.passing(holes.limits, samples.grades[holes.element])[~is_dot]
    for rows, colour, width in (
        (~edged, LEAN_HOLE, 0.9),
        (edged, MARKER_EDGE, 3.0),
        (edged, colours[~is_dot][edged], 1.8),
    ):
        drawn = LineCollection(list(lines[rows]), colors=colour, linewidths=width, zorder=1.9)
        drawn.set_capstyle("round")
        axes.add_collection(drawn, autolim=False)
    x, y = cut.on_page(samples.centres[is_dot]).T
    axes.scatter(x, y, 12, colours[is_dot], edgecolors=MARKER_EDGE, linewidths=0.5, zorder=1.9)


def _steer(axes: Axes, steering: Steering, ink: Ink) -> None:
    (x, y), (east, north) = steering.head[:2], (steering.head - steering.tail)[:2]
    style: dict[str, Any] = {"facecolor": MARKER, "edgecolor": MARKER_EDGE, "zorder": 4}
    if steering.is_start:
        axes.scatter(x, y, 110, marker="*", **style)
    else:
        width = np.hypot(east, north) / 25
        axes.arrow(
            x - east, y - north, east, north, width=width, length_includes_head=True, **style
        )
    axes.annotate(
        steering.label,
        (x, y),
        (0, 10 if north >= 0 else -16),
        textcoords="offset points",
        ha="center",
        bbox={"boxstyle": "square,pad=0.15", "color": ink.paper, "alpha": 0.78},
    ).set_in_layout(False)


def _colour_bar(figure: Figure, plots: list[Axes], attribute: Attribute) -> None:
    scale = Normalize(attribute.low, attribute.high)
    ramp = ScalarMappable(scale, ListedColormap(ramp_colours() / 255))
    bar = figure.colorbar(ramp, ax=plots, label=attribute.title, fraction=0.03, pad=0.02)
    bar.ax.yaxis.set_major_formatter("{x:,.8g}")


def plot_title(name: str, position: str, inches: float) -> str:
    """The name loses its middle where the title would be longer than its plot."""
    letters = int(inches / _LETTER_INCHES)
    room = max(letters - len(position) - 2, 14)
    if len(name) > room:
        kept = max(room // 2, min(len(name.partition(" ")[0]), room - 1))
        name = f"{name[:kept]}…{name[len(name) - (room - kept - 1) :]}"
    return (
        f"{name}, {position}" if len(name) + len(position) + 2 <= letters else f"{name}\n{position}"
    )
