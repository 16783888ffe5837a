"""Tables of how drillholes were read and prepared. They need no realizations."""

from collections.abc import Sequence

from mineplan_gui.figures.drillholes.selection import GradeUnits, record_of, selections
from mineplan_gui.figures.tables.table import (
    PERCENT,
    PLAIN,
    Column,
    Table,
    Unit,
    grade_heading,
    readable,
)
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.drillholes import Factor, Finding, Population, Triple
from mineplan_gui.model.units import element_label

ANGLES = (
    "Ranges are along the major, semi-major and minor axes. Azimuth is the major axis's bearing, "
    "clockwise from north, and plunge its angle below the horizontal. Looking along it, a positive "
    "roll lowers the right side."
)
_MOST_PLACES = 20_000  # of one finding: more would only hold the window up


def _names(rows: Sequence[Population | Factor], units: GradeUnits) -> list[Column]:
    elements = [
        element_label(each.element) + (f" ({unit})" if (unit := units.get(each.element)) else "")
        for each in rows
    ]
    domains = [each.domain for each in rows]
    return [Column("Element", PLAIN, elements)] + [Column("Domain", PLAIN, domains)] * any(domains)


def populations_table(model: BlockModel, units: GradeUnits | None = None) -> Table:
    """A row for each element in each domain. It has the simulated means once there are any."""
    record = record_of(model)
    rows, length = record.populations, model.grid.unit
    digits = [grade_heading(each.element, "", each.mean)[1] for each in rows]

    def grades(title: str, cells: Sequence[float | None], about: str) -> Column:
        return Column(title, PLAIN, cells, about, digits)

    def cap(each: Population) -> float | None:
        own = record.composites.grades[each.element][record.weights[each.element] > 0]
        return float(own.max()) if each.capped else None

    columns = [
        *_names(rows, units or {}),
        Column.of("Composites", PLAIN, (each.composites for each in rows)),
        grades("Mean", [each.mean for each in rows], "By length, before capping."),
        grades("Declustered", [each.declustered_mean for each in rows], "The mean, after capping."),
    ]
    if model.grades:
        means = {(each.element, each.domain): each.mean for each in selections(model)}
        is_one = len({each.domain for each in rows}) == 1
        cells = [means.get((each.element, "" if is_one else each.domain)) for each in rows]
        columns.append(grades("Simulated", cells, "The blocks' mean, before any dilution."))
    columns += [
        Column.of("Cell", Unit(length), (each.cell_size for each in rows), "For declustering."),
        grades("Highest", [each.highest for each in rows], "Of the composites, before capping."),
    ]
    is_capped = any(each.capped for each in rows)
    if is_capped:
        columns += [
            grades("Cap", [cap(each) for each in rows], "Higher composites were cut to this."),
            Column.of("Capped", PLAIN, (each.capped for each in rows), "Composites that were cut."),
            Column.of("Metal lost", PERCENT, (each.metal_lost for each in rows)),
        ]
    note = (
        f"Composites are {readable(record.composite_length)} {length} long. Declustering gives "
        f"less weight to holes that crowd together.{' No grade was capped.' * (not is_capped)}"
    )
    return Table("Composites", columns, note)


def variograms_table(model: BlockModel) -> Table:
    factors = record_of(model).factors
    models, length = [each.variogram for each in factors], Unit(model.grid.unit)
    share = Unit(decimals=2)

    def ranges(triple: Triple) -> str:
        return " / ".join(readable(float(f"{each:.3g}")) for each in triple)

    columns = [
        *_names(factors, {}),
        Column("Fitted", PLAIN, ["Yes" if each.is_fitted else "No" for each in factors]),
        Column("Shape", PLAIN, [each.shape for each in models]),
        Column("Nugget", share, [each.nugget for each in models]),
        Column("Sill", share, [each.sill for each in models]),
        Column("Ranges", length, [ranges(each.ranges) for each in models]),
    ]
    if any(each.second_sill for each in models):
        second = [ranges(each.second_ranges) if each.second_sill else None for each in models]
        columns.append(Column("Sill 2", share, [each.second_sill or None for each in models]))
        columns.append(Column("Ranges 2", length, second))
    for angle in ("azimuth", "plunge", "roll"):
        columns.append(Column(angle.capitalize(), Unit("°"), [getattr(m, angle) for m in models]))
    mixed = ", mixed so as to be uncorrelated and named after the element that each follows most"
    note = f"Of normal scores{mixed * any(each.is_mixed for each in factors)}. {ANGLES}"
    return Table("Variogram models", columns, note)


def findings_table(findings: Sequence[Finding]) -> Table:
    """A row for each place in the tables of holes where something was found."""
    if not findings:
        return Table("Findings", [], "Nothing was found wrong in the tables of holes.")
    rows = [
        (str(hole), str(line), each.what, each.action, each.file)
        for each in findings
        for hole, line in zip(each.holes[:_MOST_PLACES], each.lines, strict=False)
    ]
    titles = "Hole", "Line", "Found", "What was done", "File"
    columns = [Column(title, PLAIN, [row[n] for row in rows]) for n, title in enumerate(titles)]
    total = sum(len(each.lines) for each in findings)
    note = f"{total:,} place{'s' * (total != 1)} in the tables of holes, and what was done there."
    if total > len(rows):
        note += f" Of each kind, the first {_MOST_PLACES:,} are listed."
    return Table("Findings", columns, note)
