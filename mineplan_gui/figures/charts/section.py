"""Plans and sections of designs at one position (the paper's Figures 2 and 3)."""

from collections.abc import Sequence
from dataclasses import dataclass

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
from mineplan_gui.figures.attributes import Attribute, Limits
from mineplan_gui.figures.charts.canvas import plain_numbers
from mineplan_gui.figures.look import Dig, Subject
from mineplan_gui.figures.palette import MARKER, Ink, phase_colour, ramp_colours, rgb
from mineplan_gui.figures.slicing import Slice

_TINT = 0.22
_KEY_INCHES = 1.0


@dataclass(frozen=True)
class Zoom:
    """How much a section is magnified, and about which of its points."""

    factor: float = 1.0
    centre: tuple[float, float] | None = None


@dataclass(frozen=True)
class Sections:
    """Each subject with the attribute that is drawn behind its phases."""

    panels: Sequence[tuple[Subject, Attribute]]
    cut: Slice
    limits: Limits | None = None
    selected: Dig = Dig()
    block: int | None = None
    zoom: Zoom = Zoom()

    def __call__(self, figure: Figure, ink: Ink) -> None:
        corners = self.cut.corners
        span = np.ptp(corners, axis=0)
        size = figure.get_size_inches() - [1.4, 0.7]
        count = len(self.panels)
        stacked = ((size / [1, count] - [0, 0.3]) / span).min() > (size / [count, 1] / span).min()
        shape = (count, 1) if stacked else (1, count)
        plots = figure.subplots(*shape, sharex=True, sharey=True, squeeze=False).ravel()
        centre = np.array(self.zoom.centre or corners.mean(axis=0))
        for axes, (subject, attribute) in zip(plots, self.panels, strict=True):
            self._panel(axes, subject, attribute, ink)
            low, high = centre - span / 2 / self.zoom.factor, centre + span / 2 / self.zoom.factor
            axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", gid="section")
            axes.set(xlabel=self.cut.axis_titles[0], ylabel=self.cut.axis_titles[1])
            axes.set_title(f"{subject.title}, {self.cut.position}")
            axes.xaxis.set_major_locator(MaxNLocator(6 if stacked else 3, steps=[1, 2, 5, 10]))
            axes.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
            plain_numbers(axes)
            axes.label_outer()
        figure.set_layout_engine("compressed")
        room = size / shape[::-1] / span
        self._keys(figure, list(plots), ink, beside=(room[0] - room[1]) * span[0] > _KEY_INCHES)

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
            outline(cells == self.block, cells != self.block, MARKER, 2.0)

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
        if self.selected.step and phases:
            label = f"To {self.selected.by} {self.selected.step}"
            keys.append(Line2D([], [], color=ink.text, linewidth=2, label=label))
        attribute = self.panels[0][1]
        if attribute.categories:
            keys += [
                Patch(color=colour, label=f" {label}") for label, colour in attribute.categories
            ]
        else:
            scale = Normalize(attribute.low, attribute.high)
            ramp = ScalarMappable(scale, ListedColormap(ramp_colours() / 255))
            bar = figure.colorbar(ramp, ax=plots, label=attribute.title, fraction=0.03, pad=0.02)
            bar.ax.yaxis.set_major_formatter("{x:,.8g}")
        if keys and beside:
            figure.legend(handles=keys, loc="outside right center", handlelength=1.2)
        elif keys:
            figure.legend(handles=keys, loc="outside lower center", ncols=9, handlelength=1.2)


def _boundary(inside: Mask, outside: Mask) -> Floats:
    """Segments, in cells, wherever one of `inside` meets one of `outside`."""
    row, column = np.nonzero((inside[:, 1:] & outside[:, :-1]) | (outside[:, 1:] & inside[:, :-1]))
    upright = np.stack([column + 1, row, column + 1, row + 1], axis=1)
    row, column = np.nonzero((inside[1:] & outside[:-1]) | (outside[1:] & inside[:-1]))
    level = np.stack([column, row + 1, column + 1, row + 1], axis=1)
    return np.concatenate([upright, level]).reshape(-1, 2, 2).astype(float)
