"""Plans and sections of designs at one position (the paper's Figures 2 and 3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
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
from mineplan_gui.figures.block_colouring import Attribute, FilterLimits
from mineplan_gui.figures.charts.canvas import plain_numbers
from mineplan_gui.figures.hole_colouring import HoleColouring
from mineplan_gui.figures.palette import (
    LEAN_HOLE,
    MARKER,
    MARKER_EDGE,
    Ink,
    phase_colour,
    ramp_colours,
    rgb,
)
from mineplan_gui.figures.steering import Steering
from mineplan_gui.figures.view_settings import Dig, Subject, confidence_at
from mineplan_gui.model.drillholes import Simulation
from mineplan_gui.model.grid import Grid

# By the grid's axis that a slice is across.
SLICE_NAMES = {2: "Plan", 1: "East–west", 0: "North–south"}
_TINT = 0.22
_KEY_INCHES, _HOLES_KEY_INCHES = 1.0, 0.5
_LETTER_INCHES = 0.085  # a little over the mean width of a title's letters
_MARGIN = 0.04  # of the pits' size
LEAST_ZOOM = 1 / 3  # shows the whole grid, however small the pits


@dataclass(frozen=True)
class Slice:
    """A plan or section of the grid: the cells whose index along `axis` (0 is x) is `index`.

    Pages are in world coordinates, but a rotated grid's upright sections run along its own axes.
    """

    grid: Grid
    axis: int
    index: int

    @cached_property
    def cells(self) -> Ints:
        """[row, column] from the page's lower left."""
        strides = (1, self.grid.count[0], self.grid.count[0] * self.grid.count[1])
        across, up = (np.arange(self.grid.count[a]) * strides[a] for a in self._page_axes)
        return self.index * strides[self.axis] + up[:, None] + across

    @cached_property
    def matrix(self) -> Floats:
        """The affine map from (column, row, 1) to the page."""
        grid, axes = self.grid, self._page_axes
        matrix = np.diag([*(grid.size[axis] for axis in axes), 1.0])
        matrix[:2, 2] = [grid.origin[axis] for axis in axes]
        if self.axis == 2:
            matrix[:2, :2] = grid.axes[:2, :2].T @ matrix[:2, :2]
        elif grid.rotation:
            matrix[0, 2] = 0.0
        return matrix

    @property
    def corners(self) -> Floats:
        rows, columns = self.cells.shape
        corners = np.array([[0, 0, 1], [columns, 0, 1], [0, rows, 1], [columns, rows, 1]])
        on_page: Floats = corners @ self.matrix[:2].T
        return on_page

    @property
    def axis_titles(self) -> tuple[str, str]:
        if self.axis == 2:
            across, up = "Easting", "Northing"
        elif self.grid.rotation:
            bearing = (self.grid.rotation + 90 * self.axis) % 360
            across, up = f"Along bearing {bearing:g}°", "Elevation"
        else:
            across, up = ("Northing", "Easting")[self.axis], "Elevation"
        return f"{across} ({self.grid.unit})", f"{up} ({self.grid.unit})"

    @property
    def position(self) -> str:
        """
        >>> Slice(Grid((1000, 0, 700), (15, 15, 10), (4, 4, 4)), 0, 1).position
        '1,022.5 E'
        """
        grid = self.grid
        if self.axis == 2:
            return f"bench {grid.elevation(self.index):,.10g} {grid.unit}"
        distance = (self.index + 0.5) * grid.size[self.axis]
        if grid.rotation:
            return f"{'xy'[self.axis]} = {distance:,.10g} {grid.unit}"
        return f"{round(grid.origin[self.axis] + distance, 2):,.10g} {'EN'[self.axis]}"

    def on_page(self, world: Floats) -> Floats:
        """Where rows of world (x, y, z) fall, seen square to the slice."""
        in_cells = (self.grid.to_local(world) / self.grid.size)[:, self._page_axes]
        return in_cells @ self.matrix[:2, :2].T + self.matrix[:2, 2]

    def is_near(self, world: Floats) -> Mask:
        """Within a plan's bench, or a block's width of a section's middle."""
        across = self.grid.to_local(world)[:, self.axis] / self.grid.size[self.axis]
        return np.abs(across - self.index - 0.5) <= (0.5 if self.axis == 2 else 1.0)

    def cell_at(self, x: float, y: float) -> int | None:
        column, row, _ = np.floor(np.linalg.solve(self.matrix, [x, y, 1.0])).astype(int)
        rows, columns = self.cells.shape
        return int(self.cells[row, column]) if 0 <= row < rows and 0 <= column < columns else None

    @property
    def _page_axes(self) -> list[int]:
        return [axis for axis in range(3) if axis != self.axis]


@dataclass(frozen=True)
class Zoom:
    """A section's magnification, from 1 where it frames the pits, and the point at its centre."""

    factor: float = 1.0
    centre: tuple[float, float] | None = None


@dataclass(frozen=True)
class Sections:
    """A chart of one plan or section for each subject, with its attribute behind its phases."""

    panels: Sequence[tuple[Subject, Attribute]]
    cut: Slice
    limits: FilterLimits | None = None
    selected: Dig = Dig()
    block: int | None = None
    zoom: Zoom = Zoom()
    holes: HoleColouring | None = None

    def __call__(self, figure: Figure, ink: Ink) -> None:
        centre, span = self._frame()
        count, page = len(self.panels), figure.get_size_inches()
        # Inches for each plot, less labels, titles, the colour bar and a key below or beside.
        margins = [max(1.4, 0.6 + page[0] / 10), 0.5]  # the bar grows with the page
        key = _KEY_INCHES + _HOLES_KEY_INCHES * bool(self.holes)
        rooms = {
            (rows, beside): np.maximum(
                (page - margins - ([key, 0] if beside else [0, 0.25])) / [count // rows, rows]
                - [0.05, 0.24],
                0.1,
            )
            for rows in (1, count)
            for beside in (False, True)
        }
        rows, beside = max(rooms, key=lambda layout: (rooms[layout] / span).min())
        room, stacked, shape = rooms[rows, beside], rows > 1, (rows, count // rows)
        # What room is left over shows more of the grid.
        least, most = self.cut.corners.min(axis=0), self.cut.corners.max(axis=0)
        span = np.minimum(room / (room / span).min(), most - least)
        centre = np.array(self.zoom.centre or np.clip(centre, least + span / 2, most - span / 2))
        letters = int(span[0] * (room / span).min() / _LETTER_INCHES)
        plots = figure.subplots(*shape, sharex=True, sharey=True, squeeze=False).ravel()
        for axes, (subject, attribute) in zip(plots, self.panels, strict=True):
            self._panel(axes, subject, attribute, ink)
            low, high = centre - span / 2 / self.zoom.factor, centre + span / 2 / self.zoom.factor
            axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", gid="section")
            axes.set(xlabel=self.cut.axis_titles[0], ylabel=self.cut.axis_titles[1])
            axes.set_title(_title(subject.title, self.cut.position, letters))
            axes.xaxis.set_major_locator(MaxNLocator(6 if stacked else 3, steps=[1, 2, 5, 10]))
            axes.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
            plain_numbers(axes)
            axes.label_outer()
        figure.set_layout_engine("compressed")
        self._keys(figure, list(plots), ink, beside)

    def _frame(self) -> tuple[Floats, Floats]:
        """The centre and size of the whole pits on the page: the same at every position."""
        corners, grid = self.cut.corners, self.cut.grid
        whole = np.ptp(corners, axis=0)
        seen = np.zeros(self.cut.cells.shape, bool)
        for subject, _ in self.panels:
            may_be_wider = self.selected.by in ("shell", "confidence")
            others = subject.numbers(self.selected.by) if may_be_wider else None
            for numbers in (subject.numbers("phase"), others):
                if numbers is not None:
                    seen |= numbers.reshape(grid.shape).any(axis=2 - self.cut.axis)
        if not seen.any():
            return corners.mean(axis=0), whole
        rows, columns = np.nonzero(seen)
        on_page = self.cut.matrix[:2] @ [columns + 0.5, rows + 0.5, np.ones(len(rows))]
        block = np.abs(self.cut.matrix[:2, :2]).sum(axis=1)
        span = (1 + 2 * _MARGIN) * np.ptp(on_page, axis=1) + 2 * block
        centre = (on_page.min(axis=1) + on_page.max(axis=1)) / 2
        return centre, np.clip(span, LEAST_ZOOM * whole, whole)

    def _panel(self, axes: Axes, subject: Subject, attribute: Attribute, ink: Ink) -> None:
        cells = self.cut.cells
        rock, numbers = subject.model.rock[cells], subject.numbers("phase")
        phase = np.zeros(cells.shape, np.uint8) if numbers is None else numbers[cells]
        placed = Affine2D(self.cut.matrix) + axes.transData
        image = self._image(attribute, rock, phase, ink)
        extent = (0, cells.shape[1], 0, cells.shape[0])
        axes.imshow(image, origin="lower", extent=extent, transform=placed, interpolation="nearest")

        def outline(inside: Mask, outside: Mask, colour: str, width: float) -> None:
            segments = list(_boundary(inside, outside))
            lines = LineCollection(segments, colors=colour, linewidths=width, capstyle="projecting")
            lines.set_transform(placed)
            axes.add_collection(lines, autolim=False)

        outline(rock, ~rock, ink.faint, 0.8)
        for number in range(int(phase.max(initial=0)), 0, -1):
            outline(
                phase == number, rock & ((phase == 0) | (phase > number)), phase_colour(number), 1.5
            )
        if self.selected.step and (chosen := subject.numbers(self.selected.by)) is not None:
            dug = (chosen[cells] > 0) & (chosen[cells] <= self.selected.step)
            outline(dug, rock & ~dug, ink.text, 1.5)
        if self.block is not None:
            for colour, width in ((MARKER_EDGE, 4.0), (MARKER, 1.5)):
                outline(cells == self.block, cells != self.block, colour, width)
        if self.holes and (record := subject.model.simulation):
            _draw_holes(axes, record, self.holes, self.cut)
        if self.cut.axis == 2 and (steering := Steering.of(subject)):
            _steer(axes, steering, ink)

    def _image(self, attribute: Attribute, rock: Mask, phase: Ints, ink: Ink) -> AnyArray:
        """Grades where they pass the filter; elsewhere the rock, tinted by its phase."""
        cells, plain = self.cut.cells, rgb(ink.rock).astype(float)
        tints = [rgb(phase_colour(number)) for number in range(1, int(phase.max(initial=0)) + 1)]
        colours = np.array([plain, *(plain + _TINT * (tint - plain) for tint in tints)])[phase]
        graded = attribute.passing(self.limits, attribute.per_cell[cells])
        colours[graded] = attribute.colours(cells[graded], self.limits, ink.rock)
        return np.dstack([colours, 255 * rock]).astype(np.uint8)

    def _keys(self, figure: Figure, plots: list[Axes], ink: Ink, beside: bool) -> None:
        phases = range(1, max(subject.steps("phase") for subject, _ in self.panels) + 1)
        keys: list[Line2D | Patch] = [
            Line2D([], [], color=phase_colour(n), linewidth=2.5, label=f"Phase {n}")
            for n in phases[:16]
        ]
        if label := self._selection("\n" if beside else " "):
            keys.append(Line2D([], [], color=ink.text, linewidth=2, label=label))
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
            label = holes.grey_label.replace(" or ", "\nor ") if beside else holes.grey_label
            keys.append(Line2D([], [], color=LEAN_HOLE, linewidth=2, label=label))
            if not holes.is_shared:
                _colour_bar(figure, plots, holes.scale)
        if keys and beside:
            figure.legend(handles=keys, loc="outside right center", handlelength=1.2)
        elif keys:
            figure.legend(handles=keys, loc="outside lower center", ncols=9, handlelength=1.2)

    def _selection(self, gap: str) -> str:
        """What the outline in ink is, if there is one."""
        by, step = self.selected.by, self.selected.step
        subjects = [subject for subject, _ in self.panels if subject.steps(by)]
        if not step or not subjects:
            return ""
        if by == "confidence":
            shares = (confidence_at(s.probability, step) for s in subjects if s.probability)
            return " and ".join(dict.fromkeys(shares)).replace("% ", f"%{gap}")
        return f"Conventional{gap}shell {step}" if by == "shell" else f"To {by} {step}"


def _draw_holes(axes: Axes, record: Simulation, holes: HoleColouring, cut: Slice) -> None:
    """A plan has composites, as a bench's assays would hide each other. The richest lie on top."""
    samples = record.composites if cut.axis == 2 else record.intervals
    if holes.element not in samples.grades:  # a scenario beside the first may lack it
        return
    samples = samples.only(cut.is_near(samples.centres))
    samples = samples.only(np.argsort(np.nan_to_num(samples.grades[holes.element])))
    colours = holes.colours(samples) / 255
    is_dot = (samples.starts == samples.ends).all(axis=1) | (cut.axis == 2)
    lines = np.stack([cut.on_page(samples.starts), cut.on_page(samples.ends)], axis=1)[~is_dot]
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


def _title(name: str, position: str, letters: int) -> str:
    """The name loses its middle where the title would be longer than its plot."""
    room = max(letters - len(position) - 2, 14)
    if len(name) > room:
        kept = max(room // 2, min(len(name.partition(" ")[0]), room - 1))
        name = f"{name[:kept]}…{name[len(name) - (room - kept - 1) :]}"
    return (
        f"{name}, {position}" if len(name) + len(position) + 2 <= letters else f"{name}\n{position}"
    )


def _boundary(inside: Mask, outside: Mask) -> Floats:
    """Segments, in cells, wherever one of `inside` meets one of `outside`."""
    row, column = np.nonzero((inside[:, 1:] & outside[:, :-1]) | (outside[:, 1:] & inside[:, :-1]))
    upright = np.stack([column + 1, row, column + 1, row + 1], axis=1)
    row, column = np.nonzero((inside[1:] & outside[:-1]) | (outside[1:] & inside[:-1]))
    level = np.stack([column, row + 1, column + 1, row + 1], axis=1)
    return np.concatenate([upright, level]).reshape(-1, 2, 2).astype(float)
