"""The rows of a sweep, for the window and the console, and as sweep.csv."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from mineplan_gui.figures.tables.table import (
    GAIN,
    PLAIN,
    Column,
    Table,
    Unit,
    inert,
    money_for,
    unit_for,
)
from mineplan_gui.formats.csv_writer import for_excel
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.comparison import Pair
from mineplan_gui.project.sweeps.batches import CaseResult, DesignedHeadline, Headline, SweepRow
from mineplan_gui.project.sweeps.variations import (
    Values,
    Variation,
    combinations,
    varies_pit_design,
)
from mineplan_gui.settings.economics import Economics
from mineplan_gui.settings.fields import is_number
from mineplan_gui.settings.schema import Spec
from mineplan_gui.settings.setting_text import number_text, value_text

SWEEP_FILE = "sweep.csv"
_MOST_PRINTED = 40
_CURRENCY, _TAX_RATE = ("economics", "currency"), ("economics", "tax", "rate")


def sweep_table(
    variations: Sequence[Variation], rows: Iterable[SweepRow], economics: Economics
) -> Table:
    """`economics` are those of the study that is swept. Each row's key is its case's number."""
    ordered = sorted(rows, key=lambda row: row.case)
    has_npv = any(d.npv_mean is not None for row in ordered for d in row.outcome.designs.values())
    currency, *others = {
        str(row.values.get(_CURRENCY, economics.currency)).strip()
        for row in ordered
        if row.outcome.designs
    } or {economics.currency}
    money, tonnes = (
        partial(money_for, "own currency" if others else currency),
        partial(unit_for, "t"),
    )
    is_taxed = any(row.values.get(_TAX_RATE, economics.tax.rate) for row in ordered)
    npv = "NPV" + " after tax" * is_taxed
    worth = (
        ("npv_mean", npv, money, f"Mean {npv} over the realizations")
        if has_npv
        else (
            "expected_value",
            "Value",
            money,
            "Undiscounted value, averaged over the realizations",
        )
    )
    further = [
        ("npv_p10", "P10", money, f"The low {npv}"),
        ("npv_p90", "P90", money, f"The high {npv}"),
        ("tonnes", "Rock", tonnes, "All that is mined"),
        ("ore_tonnes", "Ore", tonnes, "The expected ore"),
        ("periods", "Periods", partial(unit_for, ""), "The length of the schedule"),
    ]
    columns = [
        Column.of("Case", PLAIN, (row.case for row in ordered)),
        *(_setting_column(variation.spec, ordered) for variation in variations),
        *_figure_columns(ordered, *worth),
        Column.of(
            "Gain",
            GAIN,
            map(_gain, ordered),
            "What the stochastic design adds, both valued on the same realizations",
        ),
        *_designed_columns(ordered, money, tonnes),
        *(column for figure in further for column in _figure_columns(ordered, *figure)),
    ]
    messages = Column.of("Message", PLAIN, (row.outcome.message for row in ordered))
    has_failures = not all(row.outcome.designs for row in ordered)
    in_sight = 1 + len(variations) + 3 * any(row.outcome.designs for row in ordered)
    columns.insert(in_sight if has_failures else len(columns), messages)
    return Table("Sweep", columns, keys=[row.case for row in ordered])


def sweep_text(
    variations: Sequence[Variation], rows: Sequence[SweepRow], economics: Economics
) -> str:
    """What fits a console: the settings, both designs' worth and the gain, for a short sweep.

    Where pits are designed, their value follows.
    """
    whole = sweep_table(variations, rows, economics)
    columns = [each for each in whole.columns if each.title != "Message"]
    table = Table(
        "Sweep", columns[: len(variations) + 4 + 2 * any(r.outcome.pit_designs for r in rows)]
    )
    return f"{table.as_text()}\n\n" * (len(rows) <= _MOST_PRINTED) + counts_text(rows, len(rows))


def counts_text(rows: Sequence[SweepRow], count: int) -> str:
    failed = sum(not row.outcome.designs for row in rows)
    resumed = sum(row.is_resumed for row in rows)
    words = f"{len(rows) - failed:,} of {count:,} case{'s' * (count > 1)} done"
    words += f" ({resumed:,} from an earlier run)" * bool(resumed)
    return words + f", {failed:,} failed" * bool(failed) + "."


def case_name(variations: Sequence[Variation], values: Values) -> str:
    def words(spec: Spec) -> str:
        value = values[spec.key]
        return f"{spec.label} {_text(spec, value)} {spec.shown_unit * is_number(value)}".strip()

    return ", ".join(words(variation.spec) for variation in variations)


def _text(spec: Spec, value: Any) -> str:
    return value_text(replace(spec, value=value)) or spec.when_empty


def _setting_column(spec: Spec, rows: Sequence[SweepRow]) -> Column:
    values = [row.values[spec.key] for row in rows]
    texts = {number_text(value, percent=spec.percent) for value in values if is_number(value)}
    decimals = max((len(text.partition(".")[2]) for text in texts), default=0)
    unit = Unit(spec.shown_unit, decimals, 0.01 if spec.percent else 1.0)
    cells = (value if is_number(value) else _text(spec, value) for value in values)
    return Column.of(spec.label, unit, cells, ".".join(spec.key))


def _figure_columns(
    rows: Sequence[SweepRow],
    field: str,
    title: str,
    unit_of: Callable[[Any], Unit],
    about: str,
    *,
    of_designed: bool = False,
) -> Iterator[Column]:
    found = [row.outcome.pit_designs or {} if of_designed else row.outcome.designs for row in rows]
    cells = {name: [getattr(each.get(name), field, None) for each in found] for name in DESIGNS}
    if known := [cell for each in cells.values() for cell in each if cell is not None]:
        unit = unit_of(known)
        for name in DESIGNS:
            yield Column.of(f"{title}, {name}", unit, cells[name], about)


def _designed_columns(
    rows: Sequence[SweepRow], money: Callable[[Any], Unit], tonnes: Callable[[Any], Unit]
) -> Iterator[Column]:
    about = "of the final pit with its benches and ramps"
    for field, title, unit_of, what in (
        ("expected_value", "Designed value", money, "The undiscounted mean value"),
        ("tonnes", "Designed rock", tonnes, "The rock"),
    ):
        yield from _figure_columns(rows, field, title, unit_of, f"{what} {about}", of_designed=True)


def _gain(row: SweepRow) -> float | None:
    if not (designs := row.outcome.designs):
        return None
    return Pair(designs["conventional"].worth, designs["stochastic"].worth).gain


def sweep_csv(variations: Sequence[Variation], rows: Iterable[SweepRow]) -> bytes:
    """Every case in order, with those that have no row yet, in the study file's units."""
    outcomes, text = {row.case: row.outcome for row in rows}, io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    figures = [(name, field) for name in DESIGNS for field in Headline._fields]
    settings = [variation.name for variation in variations]
    designed = list(product(DESIGNS, DesignedHeadline._fields)) * varies_pit_design(variations)
    headings = [*map("_".join, figures), *map("_designed_".join, designed)]
    writer.writerow(["case", *settings, "status", *headings, "message"])
    for case, values in enumerate(combinations(variations), 1):
        designs, message, pits = outcomes.get(case, CaseResult({}))
        status = "done" if designs else "failed" if case in outcomes else "not run"
        numbers = [getattr(designs.get(name), field, None) for name, field in figures]
        numbers += [getattr((pits or {}).get(name), field, None) for name, field in designed]
        writer.writerow(map(_field, [case, *values.values(), status, *numbers, message]))
    return for_excel(text.getvalue())


def _field(value: Any) -> str:
    if is_number(value):
        return f"{value + 0.0:.12g}"
    if value is None or isinstance(value, str):
        return inert(value or "")
    return inert(json.dumps(value, default=str))
