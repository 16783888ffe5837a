"""Concerns about the model, the pit and its phases."""

from collections.abc import Iterator

from mineplan_gui.figures.concerns.concern import Concern, Remedy, Shown, whose
from mineplan_gui.figures.drillholes.verdict import Level, verdict
from mineplan_gui.formats.blocks.model_assembly import GROUND_IN_DOUBT
from mineplan_gui.model.phrases import count_of
from mineplan_gui.model.units import METRES
from mineplan_gui.planning.phases.mining_width import (
    NO_WIDTH,
    USUAL_METRES,
    square_of,
    suggested_width,
)
from mineplan_gui.planning.result import MANY_PIECES, Result
from mineplan_gui.planning.warnings import edges_touched, narrowness, padding_to_clear

_MUCH_TOO_NARROW = 0.15


def doubts_of_model(result: Result) -> Iterator[Concern]:
    """The gravest, as every figure rests on the model."""
    if any(warning.startswith(GROUND_IN_DOUBT) for warning in result.model.warnings):
        yield Concern(
            f"{GROUND_IN_DOUBT}, and looks wrong. If waste above the ore is missing, the pit is "
            "too rich. Give it a topography, or take the ground as level with the model's top.",
            Remedy("Take it as level", {("model", "absent"): "waste"}),
        )
    if result.model.simulation:
        judged = verdict(result.model, result.study.economics.grade_units)
        if judged.level == Level.UNRELIABLE:
            doubts = [each.sentence for each in judged.judgements if each.level]
            yield Concern(judged.headline, details=doubts)


def _out_of_the_model(result: Result, shown: Shown) -> Iterator[Concern]:
    edges = {name: edges_touched(result, name) for name in shown}
    if names := [name for name in edges if "side" in edges[name]]:
        blocks = padding_to_clear(result)
        yield Concern(
            f"The pit runs out of the model's side{whose(shown, names)}, so some of its waste "
            "is not paid for.",
            Remedy(f"Pad the model by {blocks} blocks", {("model", "padding"): blocks}),
        )
    elif names := [name for name in edges if edges[name]]:
        yield Concern(
            f"The pit reaches the model's floor{whose(shown, names)}, and might go deeper in a "
            "deeper model."
        )


def _slivers(result: Result, shown: Shown) -> Iterator[Concern]:
    phases, grid = result.study.phases, result.model.grid
    if names := [name for name in shown if result.is_in_slivers(name)]:
        metres = suggested_width(grid)
        remedy = Remedy(f"Widen to {metres:g} m", {("phases", "min_width"): metres})
        text = f"The phases are in slivers{whose(shown, names)}: {narrowness(result, names)}."
        yield Concern(text, remedy)
    elif phases.min_width is None and square_of(grid, USUAL_METRES) == NO_WIDTH:
        # Blocks are so large that none is narrow, but they may still be scattered.
        pieces = {n: d.quality.pieces.max(initial=0) for n, d in shown.items() if d.quality}
        if names := [n for n in pieces if pieces[n] >= MANY_PIECES and not result.is_own(n)]:
            metres = round(2 * max(grid.size[:2]) * METRES[grid.unit], 3)
            yield Concern(
                f"One phase is in {max(pieces[n] for n in names)} pieces{whose(shown, names)}.",
                Remedy(f"Widen to {metres:g} m", {("phases", "min_width"): metres}),
            )
    narrow = {name: shown[name].narrow_share for name in shown if not result.is_own(name)}
    if names := [name for name in narrow if narrow[name] > _MUCH_TOO_NARROW]:
        fewer = max(len(shown[name].phases) for name in names) - 1
        may_drop_one = fewer and not (phases.has_limits or phases.shells)
        label = f"Try {count_of(fewer, 'phase')}"
        yield Concern(
            f"{100 * max(narrow.values()):.0f} % of the rock is narrower than the mining width of "
            f"{phases.min_width:g} m{whose(shown, names)}.",
            Remedy(label, {("phases", "count"): fewer}) if may_drop_one else None,
        )


# In the order in which to mend them.
FINDERS = (_out_of_the_model, _slivers)
