"""Whether a project's parts fit each other, as everything that draws them takes for granted."""

import numpy as np

from mineplan_gui.arrays import AnyArray
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.drillholes import DISTANCE_COLUMN, Factor, Samples, Simulation
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.pit_design.pit_designs import DesignedPhase, PitDesigns
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.accounts import Accounts, Flows
from mineplan_gui.planning.schedule.calendar import MOST_PERIODS, Calendar
from mineplan_gui.planning.schedule.contents import Contents
from mineplan_gui.planning.schedule.plan import Policy
from mineplan_gui.progress import Progress
from mineplan_gui.project.file.schema import Fault
from mineplan_gui.project.scenarios import Project
from mineplan_gui.settings.block_model import ModelSettings

_HUGE = 1e100  # Sums and squares of anything less are still finite.
_ROUNDING = 1e-3
_ENGINES = ("lg", "pseudoflow")
_NPV_CASES = {"best", "specified", "worst"}


def check_project(project: Project, progress: Progress) -> None:
    """Raise `Fault` for the first thing that does not fit."""
    ids = {scenario.id for scenario in project.scenarios}
    _require(len(ids) == len(project.scenarios), "the scenarios' numbers")
    _require(project.current_id in ids, "the current scenario")
    for model in models_of(project):
        progress.check()
        _check_model(model)
    for source in project.sources:
        _check_read_by(source.model, source.settings)
    for result in project.results.values():
        progress.check()
        _check_result(result)


def models_of(project: Project) -> list[BlockModel]:
    """Each model once. Models are told apart by identity, as `Project.status` tells them."""
    of_sources = [source.model for source in project.sources]
    return list(dict.fromkeys(of_sources + [result.model for result in project.results.values()]))


def _require(holds: object, what: str) -> None:
    if not holds:
        raise Fault(f"there is a fault in {what}")


def _check_numbers(
    array: AnyArray,
    what: str,
    shape: tuple[int, ...],
    kinds: str = "f",
    low: float = -_HUGE,
    high: float = _HUGE,
) -> None:
    _require(array.shape == shape and array.dtype.kind in kinds, what)
    # A NaN fails both comparisons.
    _require(not array.size or low <= float(array.min()) <= float(array.max()) <= high, what)


def _check_whole(array: AnyArray, what: str, length: int, high: int) -> None:
    _check_numbers(array, what, (length,), "iu", 0, high)
    _require(np.can_cast(array.dtype, np.int64), what)


def _check_model(model: BlockModel) -> None:
    cells, listed = model.grid.cell_count, model.listed
    _check_numbers(model.rock, "the model's rock", (cells,), "b")
    _check_numbers(model.tonnes, "the model's tonnes", (cells,), low=0)
    _require(not ((model.tonnes > 0) & ~model.rock).any(), "the model's air")
    _check_whole(listed, "the model's blocks", listed.size, cells - 1)
    ascending = (listed[1:] > listed[:-1]).all()
    _require(listed.size and ascending and model.rock[listed].all(), "the model's blocks")
    _require(bool(model.grades) == (model.values is None), "the model's grades or values")
    _require(model.realizations, "the model's realizations")
    shape = model.realizations, len(listed)
    for grades in model.grades.values():
        _check_numbers(grades, "the model's grades", shape, low=0)
    if model.values is not None:
        _check_numbers(model.values, "the model's values", shape)
    if model.arcs is not None:
        pairs = (model.arcs.size // 2, 2)
        _check_numbers(model.arcs, "the model's precedence", pairs, "i", 0, cells - 1)
    if model.ground is not None:
        top = model.grid.extent[2] + _ROUNDING
        _check_numbers(model.ground, "the model's ground", model.grid.shape[1:], low=0, high=top)
    for column in model.columns.values():
        _require(column.shape == listed.shape and column.dtype.kind in "fiuU", "a model's column")
        _require(column.dtype.kind != "f" or not np.isinf(column).any(), "a model's column")
    if model.simulation:
        _check_simulation(model.simulation, model)


def _check_simulation(record: Simulation, model: BlockModel) -> None:
    what, count, rows = "the drillholes", len(record.composites), record.kriged_rows
    distances = model.columns.get(DISTANCE_COLUMN, np.empty(0))
    _require(distances.dtype.kind == "f" and np.isfinite(distances).any(), what)
    for samples in (record.intervals, record.composites):
        _check_samples(samples, model)
    for finding in record.findings:
        _check_whole(finding.lines, what, finding.lines.size, 2**62)
        _require(
            finding.holes.shape == finding.lines.shape and finding.holes.dtype.kind == "U", what
        )
    _check_whole(rows, what, rows.size, len(model.listed) - 1)
    for by_element, shape in (
        (record.weights, (count,)),
        (record.held_out, (3, count)),
        (record.ranks, (count,)),
        (record.kriged, rows.shape),
    ):
        _require(set(by_element) == set(model.grades), what)
        for numbers in by_element.values():
            _check_numbers(np.nan_to_num(numbers), what, shape, low=0)
    _require(record.domain_column in (None, *model.columns), what)
    _require(record.populations and record.factors, what)
    _require({p.element for p in record.populations} <= set(model.grades), what)
    for factor in record.factors:
        _check_factor(factor, model)


def _check_samples(samples: Samples, model: BlockModel) -> None:
    what, count = "the drillholes' samples", samples.hole.size
    _require(count and samples.names.ndim == 1 and samples.domains.shape == (count,), what)
    _require(samples.names.dtype.kind == samples.domains.dtype.kind == "U", what)
    _require(set(samples.grades) == set(model.grades), what)
    _check_whole(samples.hole, what, count, len(samples.names) - 1)
    for points in (samples.starts, samples.centres, samples.ends):
        _check_numbers(points, what, (count, 3))
    for amounts in (samples.lengths, *map(np.nan_to_num, samples.grades.values())):
        _check_numbers(amounts, what, (count,), low=0)


def _check_factor(factor: Factor, model: BlockModel) -> None:
    what = "the variograms"
    _require(factor.element in model.grades, what)
    for each in factor.reproduced.values():
        for numbers in (each.lags, each.expected):
            _check_numbers(numbers, what, (each.lags.size,))
        _check_numbers(each.simulated, what, (model.realizations, each.lags.size))
    for measured in (*factor.measured.values(), *(e.data for e in factor.reproduced.values())):
        _check_numbers(measured.direction, what, (3,))
        for array in (measured.lags, measured.gammas, measured.pairs):
            _check_numbers(array, what, (measured.lags.size,), "fi", low=0)


def _check_read_by(model: BlockModel, settings: ModelSettings) -> None:
    _require(set(model.grades) == set(settings.elements), "the model's elements")


def _check_result(result: Result) -> None:
    _check_read_by(result.model, result.study.model)
    _check_shells(result)
    ends = result.phase_shells
    _require(list(ends) == sorted(set(ends)), "the phases' shells")
    _require(all(1 <= end <= len(result.shells) for end in ends), "the phases' shells")
    is_one_each = len(ends) == len(result.conventional.phases)
    are_moved = result.study.phases.moves_walls
    _require(not ends if result.surfaces else is_one_each or are_moved, "the phases' shells")
    _check_surfaces(result)
    for name, design in result.designs.items():
        _check_design(design, result, f"the {name} design")
    for key, analysis in result.analyses.items():
        _require(analysis.fits(result), f"the analysis {key!r}")
    if designs := result.analysis(PitDesigns):
        _require(result.study.pit_design, "the pit designs")
        for phase in (*designs.stochastic, *designs.conventional):
            _check_designed_phase(phase)


def _check_designed_phase(phase: DesignedPhase) -> None:
    """Its shapes fit already. A wall too low to measure may lack an angle."""
    pit, figures = phase.pit, phase.reconciliation
    strings = (pit.toes, pit.crests, pit.ramp_edges, pit.rim, pit.ramps)
    places = (pit.points, pit.unreached, *(each.points for each in strings))
    amounts = (figures.tonnes, figures.ore, figures.value, *figures.metal.values())
    for numbers in (*places, *amounts, *map(np.nan_to_num, vars(pit.walls).values())):
        _check_numbers(numbers, "the pit designs", numbers.shape)


def _check_surfaces(result: Result) -> None:
    surfaces, design, what = result.surfaces, result.conventional, "the planner's own phases"
    _require(bool(surfaces) == bool(result.study.phases.surfaces), what)
    if surfaces:
        _require(np.array_equal(surfaces.phase, design.phase), what)
        _require(0 < len(surfaces.names) == len(design.phases), what)


def _check_numbering(numbers: AnyArray, what: str, model: BlockModel, count: int) -> None:
    _check_whole(numbers, what, model.grid.cell_count, count)
    _require(not ((numbers > 0) & ~model.rock).any(), what)


def _check_shells(result: Result) -> None:
    shells, what = result.shells, "the shells"
    count = len(result.study.shells.revenue_factors)
    _check_numbers(shells.factors, what, (count,), low=0)
    _require(np.allclose(shells.factors, result.study.shells.revenue_factors), what)
    _require(shells.engine in _ENGINES, what)
    _check_numbering(shells.shell, what, result.model, count)
    _check_whole(shells.blocks, what, count, result.model.grid.cell_count)
    _require(set(shells.metal) == set(result.study.economics.elements), what)
    _require(set(shells.grade_tonnes) in (set(shells.metal), set()), what)
    _require(set(shells.npvs) == (_NPV_CASES if result.conventional.npv else set()), what)
    for amounts in (
        shells.tonnes,
        shells.ore,
        *shells.metal.values(),
        *shells.grade_tonnes.values(),
    ):
        _check_numbers(amounts, what, (count,), low=0)
    for money in (shells.etype_value, shells.expected_value, *shells.npvs.values()):
        _check_numbers(money, what, (count,))


def _check_design(design: Design, result: Result, what: str) -> None:
    is_scheduled = result.conventional.periods is not None
    _require((design.periods is not None) == is_scheduled, what)
    _check_accounts(design.phases, result, f"{what}'s phases", is_scheduled)
    _require(design.phases.flows is None and design.phases.costs is None, f"{what}'s phases")
    count = len(design.phases)
    _check_numbering(design.phase, f"{what}'s phases", result.model, count)
    _check_whole(design.phase_blocks, f"{what}'s phases", count, result.model.grid.cell_count)
    mined = design.phase > 0
    blocks = np.bincount(design.phase[mined], minlength=count + 1)[1:]
    _require(np.array_equal(blocks, design.phase_blocks), f"{what}'s phases")
    _require((design.period is not None) == (is_scheduled and count > 0), f"{what}'s periods")
    if schedule := design.schedule:
        entries, levels = schedule.phase.size, result.model.grid.count[2]
        _check_numbers(schedule.phase, what, (entries,), "iu", 1, count)
        _check_numbers(schedule.period, what, (entries,), "iu", 1, len(design.periods or ()))
        _check_whole(schedule.level, what, entries, levels - 1)
        for amounts in (schedule.share, schedule.tonnes):
            _check_numbers(amounts, what, (entries,), low=0)
        _require(entries and Calendar.of(result.study), what)
        _check_policy(schedule.policy, result, f"{what}'s stockpiles", len(design.periods or ()))
        _require(schedule.life == len(design.periods or ()) <= MOST_PERIODS, f"{what}'s periods")
    if quality := design.quality:
        _check_whole(quality.pieces, what, count, result.model.grid.cell_count)
        for amounts in (quality.bound, quality.narrow):
            _check_numbers(amounts, what, (count,))
        for amounts in (quality.bound_tonnes, quality.bound_values):
            _check_numbers(amounts, what, (max(quality.bound_tonnes.size, 1),))
    if design.contents:
        _check_contents(design.contents, result, f"{what}'s contents", count)
    if design.periods is not None:
        _check_accounts(design.periods, result, f"{what}'s periods", is_scheduled)
        if flows := design.periods.flows:
            _check_flows(flows, result, f"{what}'s flows", len(design.periods))
        if design.period is not None:
            _check_whole(design.period, f"{what}'s periods", len(mined), len(design.periods))
            _require(np.array_equal(design.period > 0, mined), f"{what}'s periods")


def _check_policy(policy: Policy | None, result: Result, what: str, life: int) -> None:
    economics = result.study.economics
    _require((policy is not None) == bool(economics.stockpiles), what)
    if policy:
        margins, feed_targets = (  # either may be infinite
            np.where(np.isposinf(each), 0.0, each)
            for each in (policy.stock_margins, policy.feed_targets)
        )
        _check_numbers(margins, what, (len(economics.stockpiles),))
        _check_numbers(feed_targets, what, (life, len(economics.process_names)), low=0)


def _check_flows(flows: Flows, result: Result, what: str, life: int) -> None:
    economics, rows = result.study.economics, result.model.realizations + 1
    processes, stockpiles = len(economics.process_names), len(economics.stockpiles)
    _require(set(flows.grade_tonnes) == set(result.model.grades), what)
    shape = rows, life, 1 + stockpiles, processes + stockpiles + 1
    for amounts in (flows.tonnes, *flows.grade_tonnes.values()):
        _check_numbers(amounts, what, shape, low=-_ROUNDING)
    _check_numbers(flows.cut_off_margins, what, (rows, life, processes))


def _check_contents(contents: Contents, result: Result, what: str, phases: int) -> None:
    economics, groups = result.study.economics, len(contents.classes)
    _require(len(contents.rocks) == groups, what)
    _require(set(contents.grade_tonnes) == set(result.model.grades), what)
    _check_numbers(contents.phase, what, (groups,), "iu", 1, phases)
    shape = result.model.realizations + 1, groups
    places = len(economics.process_names) + len(economics.stockpiles)
    for amounts in (contents.ore, *contents.grade_tonnes.values()):
        _check_numbers(amounts, what, (*shape, places), low=0)
    for amounts in (contents.waste, contents.turned_away):
        _check_numbers(amounts, what, shape, low=0)


def _check_accounts(accounts: Accounts, result: Result, what: str, is_scheduled: bool) -> None:
    _check_numbers(accounts.tonnes, what, (accounts.tonnes.size,), low=0)
    _require(set(accounts.metal) == set(result.study.economics.elements), what)
    _require((accounts.discounted is not None) == is_scheduled, what)
    profiles = (accounts.ore, accounts.cash, accounts.overflow, accounts.discounted)
    _require(set(accounts.grade_tonnes) == set(accounts.metal), what)
    _require(set(accounts.feeds) == set(result.study.economics.processes), what)
    named = (*accounts.metal.values(), *accounts.feeds.values(), *accounts.grade_tonnes.values())
    costs = vars(accounts.costs).values() if accounts.costs else ()
    for profile in filter(None, (*profiles, *named, *costs)):
        _check_numbers(profile.rows, what, (result.model.realizations + 1, len(accounts)))
