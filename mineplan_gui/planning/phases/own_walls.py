"""Where the planner's own phases break the study's slopes or its protected ground."""

import math
from collections.abc import Iterator

import numpy as np

from mineplan_gui.arrays import Ints, Mask
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning.pit.mine import Mine

_BENCHES_MEASURED = 5  # over fewer, the steps of the blocks would pass for the wall's angle
_NOTICEABLE = 0.02


def own_wall_warnings(mine: Mine) -> Iterator[str]:
    if (surfaces := mine.surfaces) is None:
        return
    model, phase = mine.model, surfaces.phase
    yield from surfaces.warnings
    whole = float(model.tonnes[phase > 0].sum())
    if abs(whole - surfaces.part_tonnes) > _NOTICEABLE * whole:
        yield (
            f"The blocks are coarse beside your surfaces. By their centres, your final pit holds "
            f"{whole:,.0f} t, and by part blocks {surfaces.part_tonnes:,.0f} t."
        )
    yield from _about_slopes(mine, phase)
    forbidden = mine.constraints.forbidden
    if forbidden is not None and (taken := forbidden & (phase > 0)).any():
        yield (
            f"Your phases mine {np.count_nonzero(taken):,} blocks "
            f"({model.tonnes[taken].sum():,.0f} t) of the ground that may not be mined, first in "
            f"phase {phase[taken].min()}. They are valued as drawn, while the stochastic design "
            "keeps out of it."
        )


def _about_slopes(mine: Mine, phase: Ints) -> Iterator[str]:
    model, standing = mine.model, {}
    for number in range(1, int(phase.max()) + 1):
        mined = (phase > 0) & (phase <= number)
        needed = mine.constraints.with_air(mined.view(np.uint8))
        if len(cells := needed[model.rock[needed] & ~mined[needed]]):
            standing[number] = cells
    if not standing:
        return
    number = max(standing, key=lambda each: model.tonnes[standing[each]].sum())
    mined, tonnes = (phase > 0) & (phase <= number), model.tonnes[standing[number]].sum()
    rule = "the study's slopes" if model.arcs is None else "the model's own precedence"
    which = f"phase{'s' * (len(standing) > 1)} {', '.join(map(str, standing))}"
    yield (
        f"Your surfaces have walls steeper than {rule}, in {which}. To lay back phase {number} "
        f"would take {len(standing[number]):,} more blocks: {tonnes:,.0f} t, or "
        f"{100 * tonnes / model.tonnes[mined].sum():.3g} % more rock.{_steepest(mined, model)} "
        "Your phases are valued as drawn, which favours them over the stochastic design."
    )


def _steepest(mined: Mask, model: BlockModel) -> str:
    """From the centre of a mined block to that of the nearest rock some benches above it."""
    from scipy.ndimage import distance_transform_edt  # slow to import

    grid = model.grid
    dug, standing = mined.reshape(grid.shape), (model.rock & ~mined).reshape(grid.shape)
    runs = [
        distance_transform_edt(~above, grid.size[1::-1])[bench].min()
        for bench, above in zip(dug, standing[_BENCHES_MEASURED:], strict=False)
        if bench.any() and above.any()
    ]
    if not runs:
        return ""
    rise = _BENCHES_MEASURED * grid.size[2]
    angle = math.degrees(math.atan2(rise, min(runs)))
    return f" Over {rise:g} {grid.unit} of height, its steepest wall stands at {angle:.0f}°."
