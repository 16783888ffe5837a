"""One element's composites and simulated blocks, in one domain or all, ready to be compared."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.coded_columns import holds_code
from mineplan_gui.model.drillholes import (
    SHARE_COLUMN,
    Factor,
    Samples,
    Simulation,
    estimate_column,
)
from mineplan_gui.model.units import element_label

GradeUnits = Mapping[str, str]


def record_of(model: BlockModel) -> Simulation:
    assert model.simulation is not None
    return model.simulation


@dataclass(frozen=True, eq=False)
class Estimate:
    """A single estimate of some blocks: the planner's own, or the kriging made for checking."""

    name: str
    rows: Ints
    grades: Floats


@dataclass(frozen=True, eq=False)
class Selection:
    """An element in a domain, or in all of them if that is empty.

    `rows` are its simulated blocks, among the listed ones. Their grades are given as they were
    before any dilution by a share of ore, so that they compare with composites.
    """

    model: BlockModel
    element: str
    domain: str
    rows: Ints
    unit: str = ""

    @property
    def record(self) -> Simulation:
        return record_of(self.model)

    @property
    def name(self) -> str:
        return element_label(self.element) + f" in {self.domain}" * bool(self.domain)

    @property
    def in_unit(self) -> str:
        """What follows the title of an axis of grades."""
        return f" ({self.unit or 'as assayed'})"

    @cached_property
    def used(self) -> Ints:
        """The rows of the composites that it was simulated from."""
        is_used = self.record.weights[self.element] > 0
        if self.domain:
            is_used &= self.record.composites.domains == self.domain
        return np.flatnonzero(is_used)

    @cached_property
    def composites(self) -> Samples:
        return self.record.composites.only(self.used)

    @property
    def assays(self) -> Floats:
        return self.composites.grades[self.element]

    @property
    def weights(self) -> Floats:
        return self.record.weights[self.element][self.used]

    @property
    def factors(self) -> list[Factor]:
        """The best drilled domain's comes first."""
        own = [factor for factor in self.record.factors if factor.element == self.element]
        return [factor for factor in own if self.domain in ("", factor.domain)]

    def realizations(self, rows: Ints) -> Iterator[Floats]:
        for grades in self.model.grades[self.element]:
            yield self._undiluted(grades[rows], rows)

    def etype(self, rows: Ints) -> Floats:
        return self._undiluted(self.model.etype_grades[self.element][rows], rows)

    @cached_property
    def mean(self) -> float:
        return float(self.etype(self.rows).mean())

    @cached_property
    def kriging(self) -> Estimate | None:
        record = self.record
        if not (is_own := np.isin(record.kriged_rows, self.rows)).any():
            return None
        grades = record.kriged[self.element][is_own]
        return Estimate("ordinary kriging", record.kriged_rows[is_own], grades)

    @cached_property
    def own_estimate(self) -> Estimate | None:
        column = self.model.columns.get(estimate_column(self.element))
        if column is None or not len(rows := self.rows[np.isfinite(column[self.rows])]):
            return None
        return Estimate("your estimate", rows, self._undiluted(column[rows], rows))

    def _undiluted(self, grades: Floats, rows: Ints) -> Floats:
        shares = self.model.columns.get(SHARE_COLUMN)
        return grades if shares is None else grades / shares[rows]


def selections(model: BlockModel, units: GradeUnits | None = None) -> list[Selection]:
    """Each element that was simulated anywhere, and after it its domains, if there are several."""
    record, found = record_of(model), []
    has_grades = model.is_simulated
    by_domain = _rows_by_domain(model, np.flatnonzero(has_grades))
    if SHARE_COLUMN in model.columns:
        has_grades &= model.columns[SHARE_COLUMN] > 0
    for element in record.composites.grades:
        names = [each.domain for each in record.populations if each.element == element]
        parts = {name: by_domain[name] for name in names if name in by_domain}
        whole = np.sort(np.concatenate([*parts.values()])) if parts else np.flatnonzero(has_grades)
        for domain, rows in {"": whole, **parts}.items() if names else ():
            if len(kept := rows[has_grades[rows]]):
                found.append(
                    Selection(model, element, domain, kept, (units or {}).get(element, ""))
                )
    return found


def _rows_by_domain(model: BlockModel, rows: Ints) -> dict[str, Ints]:
    record = record_of(model)
    names = {each.domain for each in record.populations}
    if record.domain_column is None or len(names) < 2:
        return {}
    codes, places = np.unique(model.columns[record.domain_column][rows], return_inverse=True)
    return {name: rows[holds_code(codes, name)[places]] for name in names}
