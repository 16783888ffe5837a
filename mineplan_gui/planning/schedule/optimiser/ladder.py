"""A pit's ore on a ladder of margins, made so that no schedule is worth less on it than in truth.

A block between two rungs is shared between them, keeping its mean margin, which can only add to
what choosing among the ore is worth. So does taking all realizations as one mean orebody.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Mask
from mineplan_gui.planning.schedule.optimiser.ore_classes import PayingOre, paying_ore
from mineplan_gui.planning.schedule.plan import Plan
from mineplan_gui.progress import Progress


class Ladder(NamedTuple):
    """`tonnes` [bench, realization, rung] at `rungs` $/t.

    `margins` [process, rung] and `allowed` [stage, process, rung] are the best of any block there.
    """

    rungs: Floats
    tonnes: Floats
    margins: Floats
    allowed: Mask

    def pooled(self) -> Ladder:
        return self._replace(tonnes=self.tonnes.mean(axis=1, keepdims=True))


def ladder_of(
    plan: Plan, realizations: Sequence[int | None], sample: PayingOre, most: int, progress: Progress
) -> Ladder:
    """Of at most so many rungs, which lie closest where cut-offs are likeliest."""
    processes, stages, benches = (
        plan.rock.blocks.process_count,
        plan.rules.stage_count,
        len(plan.benches),
    )
    best = sample.traits[:processes].max(axis=0)
    if len(np.unique(best)) >= most:
        best = np.quantile(best, np.linspace(0, 1, most)[1:] ** 1.3)
    rungs = np.unique([0.0, *(best if len(best) else [1.0])])
    tonnes = np.zeros((benches, len(realizations), len(rungs)))
    losses = np.full((processes, len(rungs)), 1e3 * rungs[-1])
    allowed = np.zeros((stages * processes, len(rungs)), bool)
    for place, ore in enumerate(paying_ore(plan, realizations, progress)):
        best = ore.traits[:processes].max(axis=0)
        lower = np.minimum(np.searchsorted(rungs, best, "right"), len(rungs) - 1) - 1
        upward = np.minimum((best - rungs[lower]) / np.diff(rungs)[lower], 1.0)
        for rung, share in ((lower, 1 - upward), (lower + 1, upward)):
            by_bench = np.bincount(
                ore.bench * len(rungs) + rung, ore.tonnes * share, tonnes[:, 0].size
            )
            tonnes[:, place] += by_bench.reshape(benches, -1)
            for loss, margins in zip(losses, ore.traits, strict=False):
                np.minimum.at(loss, rung[share > 0], (best - margins)[share > 0])
            for flags, passes in zip(allowed, ore.passes, strict=False):
                flags[rung[passes & (share > 0)]] = True
    return Ladder(rungs, tonnes, rungs - losses, allowed.reshape(stages, processes, -1))
