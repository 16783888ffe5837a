"""How near each phase comes to its bound, and how fit it is to be mined."""

from mineplan_gui.figures.findings import money_unit, width_cost
from mineplan_gui.figures.palette import phase_colour
from mineplan_gui.figures.tables.table import PLAIN, Column, Table, Unit
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.phases.mining_width import square_of
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.tables import quality_frame

_SHARE = Unit("%", 1, 0.01)


def quality_table(result: Result, name: DesignName) -> Table:
    design, title = result.designs[name], f"{name.capitalize()} phase quality"
    count = len(design.phases)
    if not count:
        return Table(title, [], "This design has no pit.")
    if design.quality is None:
        return Table(title, [], "Run the study again to measure its phases.")
    money, frame, numbers = money_unit(result), quality_frame(design), range(1, count + 1)
    values, bound, left = (
        frame[key] for key in ("cumulative_value", "cumulative_bound", "shortfall")
    )
    columns = [
        Column.of("Phase", PLAIN, [*numbers, "Total"]),
        Column.of("Value so far", money, [*values, None], "Of this phase and all before it"),
        Column.of("Bound", money, [*bound, None], "No pit of these tonnes is worth more"),
        Column.of("Shortfall", money, [*left, None], "The most that could have been left behind"),
        Column.of("Reached", _SHARE, [*values / bound.where(bound > 0), None], "Of the bound"),
        Column.of(
            "Pieces",
            PLAIN,
            [*frame["pieces"], frame["pieces"].sum()],
            "Parts of the phase that do not touch, even at a corner",
        ),
    ]
    mean = " means of the realizations, and" * (result.model.realizations > 1)
    notes = [
        f"Values are{mean} undiscounted. No pit of the same tonnes can be worth more than "
        "the (Lagrangian) bound, and often none can reach it."
    ]
    if width := result.study.phases.min_width:
        along_y, along_x = square_of(result.model.grid, width)
        frame.loc[count] = frame.sum()
        narrow = frame["narrow_tonnes"] / frame["tonnes"]
        columns.append(Column.of("Too narrow", _SHARE, narrow, "Of the phase's tonnes"))
        notes.append(
            f"For a width of {width:g} m, rock is too narrow where no square of {along_x} × "
            f"{along_y} blocks of its phase covers it on its bench."
        )
        if cost := width_cost(result, name):
            notes.append(f"The width {cost}.")
    return Table(
        title,
        columns,
        " ".join(notes),
        has_total=True,
        keys=[*(Dig("phase", number) for number in numbers), Dig()],
        colours=[*map(phase_colour, numbers), None],
    )
