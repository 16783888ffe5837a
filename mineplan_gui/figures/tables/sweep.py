"""The rows of a sweep, for the window and the console, and as sweep.csv."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from mineplan_gui.figures.notes import for_one_plan
from mineplan_gui.figures.shown_designs import plan_among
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
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.comparison import Pair
from mineplan_gui.project.sweeps.batches import CaseResult, DesignedHeadline, Headline, SweepRow
from mineplan_gui.project.sweeps.variations import (
    Values,
    Variation,
    combinations,
    varies_pit_design,
)
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.fields import is_number
from mineplan_gui.settings.schema import DESIGN_SWITCH, Spec
from mineplan_gui.settings.setting_text import number_text, value_text
from mineplan_gui.settings.study import Study

SWEEP_FILE = "sweep.csv"
_MOST_PRINTED = 40
_PRINTED = ("NPV", "Value", "Gain", "Designed value")
_CHOOSING = {"phases", "risk", "price_factors"}
_CURRENCY, _TAX_RATE = ("economics", "currency"), ("economics", "tax", "rate")


def sweep_table(
    variations: Sequence[Variation], rows: Iterable[SweepRow], study: Study, realizations: int
) -> Table:
    """`study` is the one that is swept. Each row's key is its case's number."""
    ordered, economics = sorted(rows, key=lambda row: row.case), study.economics
    plans = _plans(ordered, study) if realizations == 1 else None
    ordered = plans or ordered
    names = DESIGNS[:1] if plans else DESIGNS
    averaged = ", averaged over the realizations" * (not plans)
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
    field, title, what = (
        ("npv_mean", npv, npv) if has_npv else ("expected_value", "Value", "Undiscounted value")
    )
    worth = list(_figure_columns(ordered, names, field, title, money, what + averaged))
    about_gain = "What the stochastic design adds, both valued on the same realizations"
    worth += [] if plans else [Column.of("Gain", GAIN, map(_gain, ordered), about_gain)]
    spread = [
        ("npv_p10", "P10", money, f"The low {npv}"),
        ("npv_p90", "P90", money, f"The high {npv}"),
    ]
    further = [
        *spread * (not plans),
        ("tonnes", "Rock", tonnes, "All that is mined"),
        ("ore_tonnes", "Ore", tonnes, f"The ore in the pit{averaged}"),
        ("periods", "Periods", partial(unit_for, ""), "The length of the schedule"),
    ]
    columns = [
        Column.of("Case", PLAIN, (row.case for row in ordered)),
        *(_setting_column(variation.spec, ordered) for variation in variations),
        *worth,
        *_designed_columns(ordered, names, money, tonnes),
        *(column for figure in further for column in _figure_columns(ordered, names, *figure)),
    ]
    messages = Column.of("Message", PLAIN, (row.outcome.message for row in ordered))
    has_failures = not all(row.outcome.designs for row in ordered)
    in_sight = 1 + len(variations) + len(worth) * any(row.outcome.designs for row in ordered)
    columns.insert(in_sight if has_failures else len(columns), messages)
    return Table("Sweep", columns, keys=[row.case for row in ordered])


def _plans(rows: Sequence[SweepRow], study: Study) -> list[SweepRow] | None:
    """The rows with each one's plan as its first design; None if any has two to compare."""
    plans, studies = [], dict[str, Study]()
    for row in rows:
        designs, message, pit_designs = row.outcome
        if not designs:
            plans.append(row)
            continue
        values = {key: value for key, value in row.values.items() if key[0] != "pit_design"}
        # Making a study takes a while, and few settings bear on the choice of plan.
        choice = repr([each for each in values.items() if _CHOOSING & {*each[0]}])
        if choice not in studies:
            studies[choice] = with_values(study, values | {DESIGN_SWITCH.key: False})
        worth = {name: each.worth for name, each in designs.items()}
        if (plan := plan_among(worth, studies[choice])) is None:
            return None
        notes = re.split(r"(?<=\.) (?!Set )(?=[A-Z])", message)  # a remedy stays with its cause
        designed = {DESIGNS[0]: pit_designs[plan]} if pit_designs and plan in pit_designs else None
        outcome = CaseResult(
            {DESIGNS[0]: designs[plan]}, " ".join(for_one_plan(notes, plan)), designed
        )
        plans.append(row._replace(outcome=outcome))
    return plans


def sweep_text(
    variations: Sequence[Variation],
    rows: Sequence[SweepRow],
    study: Study,
    realizations: int,
) -> str:
    """What fits a console: the settings, each design's worth and any gain, for a short sweep.

    Where pits are designed, their value follows.
    """
    columns = sweep_table(variations, rows, study, realizations).columns
    settings = 1 + len(variations)
    worth = [each for each in columns[settings:] if each.title.startswith(_PRINTED)]
    table = Table("Sweep", [*columns[:settings], *worth])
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
    names: Sequence[DesignName],
    field: str,
    title: str,
    unit_of: Callable[[Any], Unit],
    about: str,
    *,
    of_designed: bool = False,
) -> Iterator[Column]:
    found = [row.outcome.pit_designs or {} if of_designed else row.outcome.designs for row in rows]
    cells = {name: [getattr(each.get(name), field, None) for each in found] for name in names}
    if known := [cell for each in cells.values() for cell in each if cell is not None]:
        unit = unit_of(known)
        for name in names:
            yield Column.of(title + f", {name}" * (len(names) > 1), unit, cells[name], about)


def _designed_columns(
    rows: Sequence[SweepRow],
    names: Sequence[DesignName],
    money: Callable[[Any], Unit],
    tonnes: Callable[[Any], Unit],
) -> Iterator[Column]:
    about = "of the final pit with its benches and ramps"
    for field, title, unit_of, what in (
        (
            "expected_value",
            "Designed value",
            money,
            f"The undiscounted{' mean' * (len(names) > 1)} value",
        ),
        ("tonnes", "Designed rock", tonnes, "The rock"),
    ):
        yield from _figure_columns(
            rows, names, field, title, unit_of, f"{what} {about}", of_designed=True
        )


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
