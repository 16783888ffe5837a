"""Colours. All sets are told apart under the common kinds of colour blindness."""

from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import AnyArray
from mineplan_gui.figures.shown_designs import one_plan
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result

DESIGN_COLOURS = {"stochastic": "#2B83C6", "conventional": "#E07B20"}
ORE_COLOUR, WASTE_COLOUR = "#C9A45C", "#9AA0A8"
SHARED_COLOUR = "#B9BDC4"
GROUND = "#DDD8C8"
PIT_WALL = "#CFCCC8"
LEAN_HOLE = "#8C9096"
MARKER, MARKER_EDGE = "#FFFFFF", "#000000"  # one of the two stands out on any colour
HAUL_ROAD, RIM = "#FFFFFF", "#2A2622"
# Once round the colour wheel, from warm to cool. Lightness falls, rises and falls again, so that
# hues which a colour-blind eye confuses differ in that.
_PHASES = (
    *("FFD94F", "E48C31", "C44D36", "964B6F", "3A63AC", "559DD1"),
    *("A5DEEA", "5AD5B0", "2A8B61", "1C5335", "4D6112", "A1A659"),
)
# Okabe and Ito's set, then four of Paul Tol's.
_CATEGORIES = (
    *("E69F00", "56B4E9", "009E73", "F0E442", "CC79A7", "0072B2", "D55E00"),
    *("882255", "999933", "44AA99", "6655BB"),
)


@dataclass(frozen=True)
class Ink:
    """The neutral colours of a picture."""

    paper: str
    text: str
    faint: str
    grid: str
    rock: str


LIGHT = Ink(paper="#FFFFFF", text="#1F2429", faint="#6A737D", grid="#E1E4E8", rock="#ECE8DF")
DARK = Ink(paper="#1E2126", text="#E4E7EB", faint="#9AA3AD", grid="#363B43", rock="#3B3A38")


def design_colour(result: Result | None, name: DesignName) -> str:
    """One plan has the first colour, whichever method made it."""
    return DESIGN_COLOURS["stochastic" if result and one_plan(result) else name]


def phase_colour(number: int) -> str:
    """Phases count from 1."""
    return hex_colour(layer_colour(number))


def category_colour(number: int) -> str:
    """For things in no order, such as rock types. They count from 1."""
    return hex_colour(_repeating(_CATEGORIES, number))


def stockpile_colour(number: int) -> str:
    """Stockpiles count from 1. The first colours are passed over, being too like the designs'."""
    return category_colour(number + 2)


def period_colours(count: int) -> list[str]:
    """Along the ramp, with every second one paler so that neighbours differ."""
    colours = ramp_colours(count).astype(float)
    colours[1::2] += 0.5 * (255 - colours[1::2])
    return [hex_colour(colour) for colour in colours.astype(np.uint8)]


def text_colour_on(colour: str) -> str:
    return "#000000" if rgb(colour) @ [0.3, 0.59, 0.11] > 125 else "#FFFFFF"


def rgb(colour: str) -> AnyArray:
    return np.frombuffer(bytes.fromhex(colour[1:]), np.uint8)


def hex_colour(parts: AnyArray | tuple[int, ...]) -> str:
    """From red, green and blue bytes."""
    return "#" + bytes(parts).hex().upper()


def ramp_colours(count: int = 256) -> AnyArray:
    """Rows of RGB bytes, from low to high. The darkest end is left out: shading would hide it."""
    from matplotlib import colormaps

    return colormaps["viridis"](np.linspace(0.14, 1, count), bytes=True)[:, :3]


def layer_colour(phase: int | None) -> tuple[int, ...]:
    """Red, green and blue of a phase, or of the ultimate pit."""
    return tuple(bytes.fromhex(PIT_WALL[1:])) if phase is None else _repeating(_PHASES, phase)


def _repeating(colours: tuple[str, ...], number: int) -> tuple[int, ...]:
    """When the colours run out they repeat, darker and then lighter."""
    lap, place = divmod(number - 1, len(colours))
    return tuple(
        int((part, part * 0.75, (part + 255) / 2)[lap % 3])
        for part in bytes.fromhex(colours[place])
    )
