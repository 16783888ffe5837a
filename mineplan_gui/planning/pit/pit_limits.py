"""Solving for pits: the conventional nested shells, and the stochastic ultimate pit."""

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.economics.block_values import ETYPE
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.progress import Progress
from mineplan_gui.solver.closures import ENGINE_NAMES, Engine, Solver, quick_engine


def solve_shells(mine: Mine, progress: Progress) -> tuple[Ints, str]:
    """Each cell's shell on the e-type model, and the engine that found them."""
    factors, precedence = mine.study.shells.revenue_factors, mine.constraints.precedence
    listed = mine.orebody.listed_blocks()
    richest = listed.appraise(ETYPE, factors[-1]).values
    ring = mine.orebody.blocks(mine.constraints.paying_candidates(richest))
    engine = mine.study.shells.engine
    if engine == "auto":
        engine = quick_engine(precedence, len(ring.cells))

    def values_at(step: int, places: Ints) -> Floats:
        factor = factors[step - 1]
        if len(places) == len(ring.cells) > len(listed.cells):  # barren rock needs no appraisal
            return ring.for_design(ring.with_barren(listed.appraise(ETYPE, factor).values))
        part = ring.part(places)
        return part.for_design(part.appraise(ETYPE, factor).values)

    stage = f"Finding {len(factors)} nested shells by {ENGINE_NAMES[engine]}"
    shell = Solver(precedence, engine, progress).nested(ring.cells, len(factors), values_at, stage)
    return mine.model.numbered(ring.cells, shell), engine


def solve_stochastic_pit(mine: Mine, progress: Progress) -> Ints:
    """The cells of the one minimum cut over all realizations, with the air between them."""
    if mine.study.risk.cvar_weight:
        return mine.mean_cvar_pit(progress).cells
    progress.report("Valuing the blocks in every realization")
    values = mine.orebody.listed_blocks().weighted_values(progress)
    progress.report("Finding the stochastic pit by maximum flow", 0.3)
    return solve_pit(mine, values, progress)[0]


def solve_pit(
    mine: Mine, listed_values: Floats, progress: Progress, engine: Engine = "pseudoflow"
) -> tuple[Ints, float]:
    """The best pit for these values of the listed blocks, and its value as designs count it."""
    ring = mine.orebody.blocks(mine.constraints.paying_candidates(listed_values))
    values = ring.for_design(ring.with_barren(listed_values))
    mined = Solver(mine.constraints.precedence, engine, progress).best(ring.cells, values)
    return ring.cells[mined], float(values[mined].sum())
