"""From composites and a block model without grades to realizations, in two steps."""

import math
import zlib
from dataclasses import dataclass, replace

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError, suggest
from mineplan_gui.geometry.topography import bounds_of, span_of
from mineplan_gui.geostats import checks
from mineplan_gui.geostats.block_simulation import BlockSimulation, internal_points
from mineplan_gui.geostats.domains import (
    Domain,
    domain_column,
    find_domains,
    nearest_samples,
    unmatched_codes,
)
from mineplan_gui.geostats.preparation import (
    FEWEST_TO_FIT,
    PreparedDomain,
    capped,
    given_variogram,
    prepare_domain,
)
from mineplan_gui.model.block_model import BlockModel, Tally
from mineplan_gui.model.coded_columns import fold_name
from mineplan_gui.model.drillholes import (
    DISTANCE_COLUMN,
    SHARE_COLUMN,
    Factor,
    Samples,
    Simulation,
    Variogram,
)
from mineplan_gui.model.units import element_label
from mineplan_gui.parallel.memory import require_memory
from mineplan_gui.progress import Progress
from mineplan_gui.settings.drillholes import SimulationSettings

MOST_BLOCKS = 20_000_000
MOST_DOMAINS = 100
_BLOCKS_KRIGED = 4000
_DIGITS = 5  # significant ones, at the mean grade


@dataclass(frozen=True, eq=False)
class Prepared:
    """All that comes before simulating. The `model` has no grades yet, and its `simulation` has
    the holes, populations and variograms but no checks.
    """

    model: BlockModel
    settings: SimulationSettings
    domains: tuple[PreparedDomain, ...]

    @property
    def simulation(self) -> Simulation:
        assert self.model.simulation is not None
        return self.model.simulation


def prepare(
    model: BlockModel, record: Simulation, settings: SimulationSettings, progress: Progress
) -> Prepared:
    """The `record` so far has the holes, and composites that are not yet capped."""
    progress.report("Finding the blocks near the holes")
    composites, reach = record.composites, record.max_distance
    remarks, warnings = list(record.remarks), list(model.warnings)
    column = None
    if settings.domain:
        model, column = _with_domains(model, record, settings, remarks, warnings, progress)
    codes = None if column is None else model.columns[column]
    domains = find_domains(model, codes, composites, reach, progress)
    _check_size(model, domains, record, settings)
    distances = np.full(len(model.listed), np.nan)
    usual = _usual_variogram(reach)
    prepared: list[PreparedDomain] = []
    for domain, part in progress.each(domains):
        best_drilled = prepared[0].factors if prepared else []
        prepared.append(
            prepare_domain(domain, composites, model.grid, settings, usual, best_drilled, part)
        )
        distances[domain.rows] = domain.distances.round(1)
    factors = tuple(factor for each in prepared for factor in each.factors)
    _check_variogram_names(settings, factors)
    weights = {name: np.zeros(len(composites)) for name in composites.grades}
    for each in prepared:
        for name, shares in zip(each.elements, each.weights.T, strict=True):
            weights[name][each.domain.composites] = shares * len(each.domain.rows)
    record = replace(
        record,
        composites=capped(composites, settings.cap),
        remarks=tuple(remarks),
        populations=tuple(population for each in prepared for population in each.populations),
        factors=factors,
        weights=weights,
        domain_column=column,
    )
    warnings += _about_few_data(prepared, composites, settings)
    columns = {**model.columns, DISTANCE_COLUMN: distances}
    model = replace(model, columns=columns, warnings=tuple(warnings), simulation=record)
    return Prepared(model, settings, tuple(prepared))


def simulate(prepared: Prepared, progress: Progress) -> BlockModel:
    """The model with its grades, and with the checks in its `simulation`."""
    model, record, settings = prepared.model, prepared.simulation, prepared.settings
    names, composites = list(record.composites.grades), record.composites
    grades = {name: np.zeros((settings.realizations, len(model.listed))) for name in names}
    held_out = {name: np.full((4, len(composites)), np.nan) for name in names}
    kriged = {name: np.zeros(len(model.listed)) for name in names}
    simulated = np.flatnonzero(model.is_simulated)
    kriged_rows = np.sort(np.random.default_rng(0).permutation(simulated)[:_BLOCKS_KRIGED])
    sides, cores = model.grid.sides, composites.ends - composites.starts
    if model.grid.count[2] == 1 and not np.ptp(composites.centres[:, 2]):
        sides[2] = 0.0  # a plan's samples are of the whole bench
    factors, done = [], 0
    for each in prepared.domains:
        domain, start = each.domain, done
        done += len(domain.rows)
        part = progress.part(start / len(simulated), done / len(simulated))
        data = [each.conditioning(number) for number in range(len(each.factors))]
        run = BlockSimulation(
            *(model.grid, model.listed[domain.rows], data),
            internal_points(sides, data, cores),
            settings.realizations,
            (settings.seed, zlib.crc32(fold_name(domain.name).encode(errors="replace"))),
        )
        for places, drawn in run.run(list(each.elements.values()), part.part(0.0, 0.9)):
            for name, block_grades in zip(each.elements, drawn, strict=True):
                grades[name][:, domain.rows[places]] = block_grades.T
        factors += checks.with_reproduction(each, run)
        for name, found in checks.hold_out(each, part.part(0.9, 1.0)).items():
            held_out[name][:, domain.composites] = found
        if len(rows := np.intersect1d(domain.rows, kriged_rows, assume_unique=True)):
            centres = model.grid.centres(model.listed[rows])
            for name, estimates in checks.krige_grades(each, centres).items():
                kriged[name][rows] = estimates
    for name, realizations in grades.items():
        realizations *= model.columns.get(SHARE_COLUMN, 1.0)
        usual = float(np.nanmean(composites.grades[name])) or 1.0
        realizations.round(_DIGITS - 1 - math.floor(math.log10(usual)), out=realizations)
    record = replace(
        record,
        factors=tuple(factors),
        held_out={name: found[:3].copy() for name, found in held_out.items()},
        ranks={name: found[3].copy() for name, found in held_out.items()},
        kriged={name: estimates[kriged_rows] for name, estimates in kriged.items()},
        kriged_rows=kriged_rows,
    )
    tallies = (*(_tally(name, each) for name, each in grades.items()), *model.tallies)
    return replace(model, grades=grades, tallies=tallies, simulation=record)


def _tally(name: str, grades: Floats) -> Tally:
    return Tally(
        name, grades.size, 0, float(grades.min()), float(grades.mean()), float(grades.max())
    )


def _with_domains(
    model: BlockModel,
    record: Simulation,
    settings: SimulationSettings,
    remarks: list[str],
    warnings: list[str],
    progress: Progress,
) -> tuple[BlockModel, str]:
    """A model that has a column of domains, and that column's name."""
    composites = record.composites
    coded = composites.only(composites.domains != "")
    if not 1 <= (count := len(np.unique(coded.domains))) <= MOST_DOMAINS:
        raise InputError(
            f'The column "{settings.domain}" has {count:,} codes.',
            f"Name a column with 1 to {MOST_DOMAINS} domains, such as rock types.",
            setting="model.simulation.domain",
        )
    if blank := len(composites) - len(coded):
        warnings.append(f"Composites without a domain were not used: {blank:,}.")
    if (column := domain_column(model, composites, settings, remarks)) is None:
        rows = np.arange(len(model.listed))
        nearest = nearest_samples(model, rows, coded.centres, record.max_distance, progress)[1]
        codes = np.append(coded.domains, "")[nearest]
        warnings.append(
            "The blocks have no domains of their own, so each took that of the nearest composite. "
            "The contacts are rough, and the same in every realization."
        )
        column = str(settings.domain)
        return replace(model, columns={**model.columns, column: codes}), column
    if unmatched := unmatched_codes(model.columns[column], composites):
        listed = ", ".join(f"{code} ({count:,})" for code, count in list(unmatched.items())[:12])
        warnings.append(f"Blocks of a domain that no composite has are waste: {listed}.")
    return model, column


def _usual_variogram(reach: float) -> Variogram:
    ranges = (float(f"{2 * reach:.3g}"),) * 3
    return Variogram(0.3, 0.7, ranges, 0.0, ranges)


def _check_size(
    model: BlockModel, domains: list[Domain], record: Simulation, settings: SimulationSettings
) -> None:
    grid, composites = model.grid, record.composites
    if not (count := sum(len(domain.rows) for domain in domains)):
        raise InputError(
            f"No block of rock is within {record.max_distance:g} {grid.unit} of a composite"
            f"{' of its domain' * bool(settings.domain)}. The composites span "
            f"{span_of(composites.centres)}; the grid spans {span_of(bounds_of(grid))}.",
            "Check that both have the same coordinates and unit, and which way the dips count.",
            setting="model.simulation.max_distance",
        )
    remedy = "Use larger blocks, fewer realizations or a shorter model.simulation.max_distance."
    if count > MOST_BLOCKS:
        cause = f"That is {count:,} blocks, and at most {MOST_BLOCKS:,} can be simulated."
        raise InputError(cause, remedy, setting="model.simulation.max_distance")
    numbers = settings.realizations * len(composites.grades)
    require_memory(
        numbers * (8 * len(model.listed) + 4 * count) + 100 * count + 4 * grid.cell_count,
        f"{settings.realizations:,} realizations of {count:,} blocks",
        remedy,
        file=None,
        setting="model.simulation.realizations",
    )


def _check_variogram_names(settings: SimulationSettings, factors: tuple[Factor, ...]) -> None:
    names = [name for factor in factors for name in (factor.element, factor.name)]
    for name in settings.variogram:
        if fold_name(name) not in map(fold_name, names):
            raise InputError(
                f'Nothing named "{name}" is simulated.',
                suggest(name, names),
                setting=f"model.simulation.variogram.{name}",
            )


def _about_few_data(
    prepared: list[PreparedDomain], composites: Samples, settings: SimulationSettings
) -> list[str]:
    guessed = [
        replace(factor, element=element_label(factor.element)).name
        for each in prepared
        for factor in each.factors
        if not factor.is_fitted and not given_variogram(settings, factor)
    ]
    absent = [
        f"{element_label(name)}{f' in {each.domain.name}' * bool(each.domain.name)}"
        for each in prepared
        for name in composites.grades
        if name not in each.elements
    ]
    said = {
        f"With under {FEWEST_TO_FIT} composites no variogram can be fitted, so that of the best "
        "drilled domain, or else a usual one, was taken for": guessed,
        "With no assays near the blocks, the grades are zero for": absent,
    }
    return [f"{opening} {', '.join(names)}." for opening, names in said.items() if names]
