"""Concerns about benches and ramps."""

from collections.abc import Iterator

from mineplan_gui.figures.concerns.concern import Concern, Shown, whose
from mineplan_gui.figures.tables.findings import money_unit
from mineplan_gui.figures.tables.pit_design import design_findings, designed_npv, designed_phases
from mineplan_gui.planning.pit_design.design_warnings import (
    LITTLE_KEPT,
    outrunning_phases,
    share_kept,
    too_steep,
)
from mineplan_gui.planning.pit_design.site_of_mine import bench_height_on
from mineplan_gui.planning.result import Result

_WHY_RAMPS_COST = (
    "To fit its ramp, each phase takes waste and poor ore that its shell leaves for later, and "
    "that puts off the cash."
)


def _floors_without_ramp(result: Result, shown: Shown) -> Iterator[Concern]:
    """Of the final pit."""
    depths = {
        name: final.pit.unreached[:, 3].max()
        for name in shown
        for final in designed_phases(result, name)[-1:]
        if len(final.pit.unreached)
    }
    if depths:
        yield Concern(
            f"No ramp reaches a floor {max(depths.values()):,.0f} {result.model.grid.unit} deep"
            f"{whose(shown, list(depths))}, though its rock is counted."
        )


def _costly_ramps(result: Result, shown: Shown) -> Iterator[Concern]:
    kept, ahead, lost = {}, {}, {}
    for name, design in shown.items():
        npv = designed_npv(result, name)
        if npv is not None and design.worth > 0 and npv < LITTLE_KEPT * design.worth:
            lost[name] = npv
        phases = [each.reconciliation for each in designed_phases(result, name)]
        if phases and (share := phases[-1].value_kept) is not None and share < LITTLE_KEPT:
            kept[name] = share
        if outrun := outrunning_phases(phases):
            ahead[name] = outrun[0]
    if lost:
        name, money = next(iter(lost)), money_unit(result)
        yield Concern(
            f"Benches and ramps lower the NPV from {money.with_name(shown[name].worth)} to "
            f"{money.with_name(lost[name])}{whose(shown, [name])}. A narrower ramp would "
            "lose less.",
            details=[*design_findings(result), _WHY_RAMPS_COST],
        )
    elif kept:
        yield Concern(
            f"Benches and ramps leave {share_kept(min(kept.values()))} of the shell's value"
            f"{whose(shown, list(kept))}. The NPV is still that of the shell."
        )
    if ahead:
        number = min(ahead.values())
        yield Concern(
            f"With its ramp, phase {number} takes most of phase {number + 1}'s rock"
            f"{whose(shown, [name for name in ahead if ahead[name] == number])}, so these phase "
            "designs do not follow the schedule."
        )


def _steep_walls(result: Result, shown: Shown) -> Iterator[Concern]:
    if (settings := result.study.pit_design) is None:
        return
    bench_height = bench_height_on(result.model.grid, settings)
    for name in shown:
        for final in designed_phases(result, name)[-1:]:
            if steep := too_steep(final.pit.walls, bench_height):
                wall, angles = steep
                yield Concern(f"The {wall}{whose(shown, [name])} stands at {angles}.")


# In the order in which to mend them.
FINDERS = (_floors_without_ramp, _costly_ramps, _steep_walls)
