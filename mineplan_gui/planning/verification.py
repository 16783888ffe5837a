"""Checking a result by means other than those that made it."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from mineplan_gui.arrays import AnyArray, Ints
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.economics.block_values import outcome_chances
from mineplan_gui.planning.pit.constraints import slope_zones
from mineplan_gui.planning.pit.mean_cvar import objective_of, pit_outcomes, weigh_outcomes
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit.pit_limits import solve_pit, solve_shells, solve_stochastic_pit
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.risk.mean_cvar_frontier import MeanCvarBound
from mineplan_gui.progress import Progress
from mineplan_gui.settings.economics import with_currency
from mineplan_gui.solver.closures import ENGINE_NAMES
from mineplan_gui.solver.networkx_reference import cone_arcs, is_small, reference_closure
from mineplan_gui.solver.slope_audit import slope_breaches, zoned_slope_breaches

_TICK_SECONDS = 0.1


@dataclass(frozen=True)
class Check:
    """One check of a result, and what it found."""

    title: str
    outcome: Literal["passed", "failed", "skipped", "note"]
    detail: str


def check_result(result: Result, progress: Progress) -> list[Check]:
    arcs, mine = result.model.arcs, Mine.of(result.model, result.study)
    return [
        *(_slopes(result, progress.part(0.0, 0.25)) if arcs is None else _arcs(result, arcs)),
        *_no_mining(result, mine),
        _with_clock(partial(_shells, result, mine), progress.part(0.25, 0.7)),
        _with_clock(partial(_stochastic_pit, result, mine), progress.part(0.7, 0.9)),
        _reference(result, mine, progress.part(0.9, 1.0)),
    ]


def _with_clock(check: Callable[[Progress], Check], progress: Progress) -> Check:
    """One solve by Lerchs-Grossmann can take long on a large model, and cannot tell
    how far it has come. So the check runs aside, while this thread reports the time taken.
    """
    latest, began = ("Checking", 0.0), time.monotonic()

    def note(stage: str, fraction: float) -> None:
        nonlocal latest
        latest = stage, max(fraction, latest[1])

    with ThreadPoolExecutor(1, "mineplan-check") as pool:
        running = pool.submit(check, replace(progress, listener=note, start=0.0, end=1.0))
        try:
            while not wait([running], _TICK_SECONDS).done:
                (stage, fraction), seconds = latest, int(time.monotonic() - began)
                clock = f" ({seconds // 60}:{seconds % 60:02} so far)" if seconds else ""
                progress.report(stage + clock, fraction)
        except BaseException:
            progress.cancel()
            raise
    found = running.result()
    progress.report(latest[0], 1.0)
    return found


def _slopes(result: Result, progress: Progress) -> Iterator[Check]:
    grid, slopes = result.model.grid, result.study.slopes
    rock = result.model.rock.reshape(grid.shape)
    zone_of_cell, angles = slope_zones(result.model, slopes)

    def breaches(name: DesignName, last: int, benches: int | None) -> int:
        phase, count = result.designs[name].phase, max(len(result.designs[name].phases), 1)
        done = (DESIGNS.index(name) + last / count) / len(DESIGNS)
        part = progress.part(max(done - 1 / count / len(DESIGNS), 0.0), done)
        mined = ((phase > 0) & (phase <= last)).reshape(grid.shape)
        if len(angles) == 1:
            return slope_breaches(mined, rock, grid.size, angles[0], benches, grid.rotation, part)
        return zoned_slope_breaches(
            mined, rock, grid.size, angles, zone_of_cell, benches, grid.rotation, part
        )

    for name, design in result.designs.items():
        count, title = len(design.phases), f"Slopes of the {name} design"
        broken = [n for n in range(1, count + 1) if breaches(name, n, slopes.benches)]
        if broken:
            yield _breach(result, name, title, f"Too steep at the end of phase {broken[0]}.")
        else:
            yield Check(title, "passed", "No wall is too steep at the end of any phase.")
        if slopes.benches and (steep := breaches(name, count, None)):
            yield Check(
                f"{title}, over the full height",
                "note",
                f"The pattern is {slopes.benches} benches high, which leaves {steep:,} blocks "
                "standing inside the full slope. Clear the pattern height to mine them.",
            )


def _breach(result: Result, name: DesignName, title: str, detail: str) -> Check:
    """The planner's own phases need keep none of the study's rules."""
    if result.is_own(name):
        return Check(title, "note", f"{detail} These are your own phases, valued as drawn.")
    return Check(title, "failed", detail)


def _arcs(result: Result, arcs: Ints) -> Iterator[Check]:
    rock = result.model.rock
    for name, design in result.designs.items():
        title = f"The model's own precedence in the {name} design"
        phase, needed = design.phase[arcs[:, 0]], design.phase[arcs[:, 1]]
        early = phase[(phase > 0) & rock[arcs[:, 1]] & ((needed == 0) | (needed > phase))]
        if len(early):
            yield _breach(result, name, title, f"Phase {early.min()} lacks a block that it needs.")
        else:
            yield Check(title, "passed", "No phase comes before a block that it needs.")


def _no_mining(result: Result, mine: Mine) -> Iterator[Check]:
    if (forbidden := mine.constraints.forbidden) is None:
        return
    made = (design for name, design in result.designs.items() if not result.is_own(name))
    pits = [result.shells.shell, *(design.phase for design in made)]
    title = "The ground that may not be mined"
    if mined := np.count_nonzero(np.any([pit[forbidden] for pit in pits], axis=0)):
        yield Check(title, "failed", f"Blocks of it in a design or a shell: {mined:,}.")
    elif mined := np.count_nonzero(result.conventional.phase[forbidden]):
        detail = f"Blocks of it in the conventional design: {mined:,}."
        yield _breach(result, "conventional", title, detail)
    else:
        yield Check(title, "passed", "No design or shell takes a block of it.")


def _shells(result: Result, mine: Mine, progress: Progress) -> Check:
    other = "pseudoflow" if result.shells.engine == "lg" else "lg"
    shells = result.study.shells.model_copy(update={"engine": other})
    shell, _ = solve_shells(
        mine.under(result.study.model_copy(update={"shells": shells})), progress
    )
    title = f"All {len(result.shells)} shells again, by {ENGINE_NAMES[other]}"
    return _compared(title, shell, result.shells.shell)


def _stochastic_pit(result: Result, mine: Mine, progress: Progress) -> Check:
    progress.report("Finding the stochastic pit by Lerchs-Grossmann")
    listed = mine.orebody.listed_blocks()
    if for_risk := result.analysis(MeanCvarBound):
        values = weigh_outcomes(listed, for_risk.weights, progress)
        title = "The bound on the pit chosen for risk, by Lerchs-Grossmann"
        return _bounded(title, solve_pit(mine, values, progress, "lg")[1], result, mine, progress)
    pit = mine.model.rock_among(
        solve_pit(mine, listed.weighted_values(progress), progress, "lg")[0]
    )
    title = "The stochastic pit again, by Lerchs-Grossmann"
    return _compared(title, pit, _ultimate_pit(result, mine, progress))


def _bounded(title: str, closure: float, result: Result, mine: Mine, progress: Progress) -> Check:
    """`closure` is the best at the stored weights. If they are allowed, no pit passes it."""
    for_risk = result.analysis(MeanCvarBound)
    assert for_risk is not None
    objective, weights = objective_of(mine.orebody, result.study.risk), for_risk.weights
    pit = mine.orebody.blocks(np.flatnonzero(_ultimate_pit(result, mine, progress)))
    reached = float(objective.of(pit_outcomes(pit, progress, for_design=True)))
    allowed = np.clip(weights, objective.floors, objective.ceilings)

    def money(amount: float) -> str:
        return with_currency(f"{amount:,.0f}", result.study.economics.currency)

    figures = f"The pit's blend of mean and CVaR is {money(reached)}; none passes {money(closure)}."
    agrees = (
        np.allclose([*allowed, weights.sum()], [*weights, 1.0], 0, 1e-7)
        and np.allclose([reached, closure], [for_risk.score, for_risk.closure_bound], 1e-6, 1e-6)
        and reached <= closure + 1e-6 * (abs(closure) + 1)
    )
    if agrees:
        return Check(title, "passed", figures)
    stated = f"The result has {money(for_risk.score)} and {money(for_risk.closure_bound)}."
    return Check(title, "failed", f"{figures} {stated}")


def _reference(result: Result, mine: Mine, progress: Progress) -> Check:
    model, slopes, grid = result.model, result.study.slopes, result.model.grid
    title = "The paper's graph, a node per block and realization, in NetworkX"
    for_risk = result.analysis(MeanCvarBound)
    weights = for_risk.weights if for_risk else outcome_chances(model, result.study.economics)
    if not is_small(grid.shape, len(weights), None if model.arcs is None else len(model.arcs)):
        nodes = grid.cell_count * len(weights)
        return Check(title, "skipped", f"With {nodes:,} nodes, the model is too large for it.")
    progress.report("Cutting the paper's graph with NetworkX")
    blocks = mine.orebody.blocks(np.arange(grid.cell_count))
    values = blocks.for_design(blocks.outcomes(progress)) * (weights / weights.max())[:, None]
    if (forbidden := mine.constraints.forbidden) is not None:
        values[:, forbidden] = -2 * np.abs(values).sum() - 1
    values = values.reshape(-1, *grid.shape)
    if model.arcs is None:
        zone_of_cell, angles = slope_zones(model, slopes)
        arcs = list(cone_arcs(zone_of_cell, grid.size, angles, slopes.benches, grid.rotation))
    else:
        arcs = [model.arcs]
    pit = reference_closure(values, arcs, progress)
    if for_risk:
        return _bounded(title, values[:, pit].sum() * weights.max(), result, mine, progress)
    return _compared(title, pit.ravel() & model.rock, _ultimate_pit(result, mine, progress))


def _ultimate_pit(result: Result, mine: Mine, progress: Progress) -> AnyArray:
    """A design whose final wall may have been moved no longer shows the pit that it began as."""
    if result.study.phases.keeps_stochastic_pit:
        return result.stochastic.phase > 0
    return mine.model.rock_among(solve_stochastic_pit(mine, progress.part(1.0, 1.0)))


def _compared(title: str, found: AnyArray, expected: AnyArray) -> Check:
    if differing := np.count_nonzero(found != expected):
        return Check(title, "failed", f"Blocks that differ: {differing:,}.")
    return Check(title, "passed", "The same, block for block.")
