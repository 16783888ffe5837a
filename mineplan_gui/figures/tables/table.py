"""Tables and units, as the window, the reports, the clipboard and the console all show them."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.model.units import element_label
from mineplan_gui.settings.economics import with_currency
from mineplan_gui.settings.sales import PRODUCT, Element

Cell = float | str | None


@dataclass(frozen=True)
class Unit:
    """A unit of display: numbers are shown divided by `divisor`, to so many decimals."""

    name: str = ""
    decimals: int = 0
    divisor: float = 1.0
    signed: bool = False
    ceiling: float = math.inf  # above it, the digits tell nothing
    currency: str = ""  # if it is a sum of money

    @classmethod
    def fitting(cls, base: str, largest: float) -> Unit:
        """Thousands or millions, so that the largest number has three to six digits.

        >>> Unit.fitting("t", 128_225_160).text(25_646_355), Unit.fitting("t", 1e8).name
        ('25.6', 'Mt')
        """
        size = abs(largest) if math.isfinite(largest) else 0.0
        step = 2 if size >= 1e6 else 1 if size >= 1e4 else 0
        name = _MULTIPLES.get(base, (base, f"k{base}", f"M{base}"))[step]
        shown = size / 1000**step
        return cls(name, 0 if shown >= 10_000 else 1 if shown >= 100 else 2, 1000.0**step)

    def text(self, value: Cell) -> str:
        if isinstance(value, str):
            return value
        if value is None or not math.isfinite(value):
            return "" if value is None else "–"
        if value > self.ceiling:
            return f"> {self.ceiling:,.0f}"
        shown = round(value / self.divisor, self.decimals) + 0.0
        return f"{shown:{'+' if self.signed and shown else ''},.{self.decimals}f}"

    def heading(self, title: str) -> str:
        return f"{title} ({self.name})" if self.name else title

    def with_name(self, value: float) -> str:
        """
        >>> [money_for(name, 2e8).with_name(-146.47e6) for name in ("$", "A$", "ZAR")]
        ['-$146.5 M', '-A$146.5 M', '-ZAR 146.5 M']
        """
        text = self.text(value)
        if not self.currency:
            return f"{text} {self.name}".strip()
        return f"{with_currency(text, self.currency)} {_PREFIXES[self.divisor]}".strip()


_MULTIPLES = {
    "g": ("g", "kg", "t"),
    "kg": ("kg", "t", "kt"),
    "dmtu": ("dmtu", "k dmtu", "M dmtu"),
}
_PREFIXES = {1.0: "", 1e3: "k", 1e6: "M"}
PLAIN = Unit()
RATIO = Unit("t/t", 2, ceiling=100)
PERCENT, WHOLE_PERCENT = Unit("%", 1, 0.01), Unit("%", 0, 0.01)
GAIN = replace(PERCENT, signed=True)
_UNSCALED = {unit.name: unit for unit in (PLAIN, RATIO)}


def unit_for(base: str, *amounts: Any) -> Unit:
    """The unit that suits the largest finite one among some numbers and arrays."""
    if base in _UNSCALED:
        return _UNSCALED[base]
    return Unit.fitting(base, float(_sizes(amounts).max(initial=0.0)))


def _sizes(amounts: Iterable[Any]) -> Floats:
    """Without the zeros, and without what is not finite."""
    sizes = np.abs(np.concatenate([np.ravel(amount) for amount in (*amounts, 0.0)]))
    return np.asarray(sizes[np.isfinite(sizes) & (sizes > 0)])


def money_for(currency: str, *amounts: Any) -> Unit:
    """As `unit_for`, for sums of money.

    >>> money_for("$", 2e8).name, money_for("€", 2e4).name, money_for("ZAR", 2e8).name
    ('M$', 'k€', 'M ZAR')
    """
    unit = unit_for("money", *amounts)
    name = f"{_PREFIXES[unit.divisor]}{' ' * currency[0].isalnum()}{currency}".strip()
    return replace(unit, name=name, currency=currency)


def metal_heading(name: str, sold: Element, *amounts: Any) -> tuple[str, Unit]:
    """The title and unit of an element's recovered metal or product, given in its price's unit.

    >>> iron = Element(grade_unit="%", price=100, price_unit="t product", product_grade=62)
    >>> title, unit = metal_heading("fe", iron, 3e7)
    >>> title, unit.name
    ('Fe product', 'Mt')
    """
    if sold.price_unit == PRODUCT:
        return f"{element_label(name)} product", unit_for("t", *amounts)
    return f"Recovered {element_label(name)}", unit_for(sold.price_unit, *amounts)


def grade_heading(name: str, grade_unit: str, *grades: Any) -> tuple[str, Unit]:
    """The title and unit of an element's grade. The median has three significant digits.

    >>> [grade_heading("au", "", each)[1].text(each) for each in (0.03, 1.2, 62.0, 300.0)]
    ['0.0300', '1.20', '62.0', '300']
    """
    usual = float(np.median(sizes)) if len(sizes := _sizes(grades)) else 1.0
    decimals = min(max(2 - math.floor(math.log10(usual)), 0), 6)
    return f"{element_label(name)} grade", Unit(grade_unit, decimals)


@dataclass(frozen=True)
class Column:
    """One column of a table: its title, unit, cells and help text."""

    title: str
    unit: Unit
    cells: Sequence[Cell]
    help: str = ""
    row_units: Sequence[Unit] = ()  # for a table whose rows are of different kinds

    @classmethod
    def of(cls, title: str, unit: Unit, values: Iterable[Any], help_text: str = "") -> Column:
        cells = [
            value if value is None or isinstance(value, str) else float(value) for value in values
        ]
        return cls(title, unit, cells, help_text)

    @property
    def heading(self) -> str:
        return self.unit.heading(self.title)

    @property
    def is_text(self) -> bool:
        return all(cell is None or isinstance(cell, str) for cell in self.cells)

    def unit_at(self, row: int) -> Unit:
        return self.row_units[row] if self.row_units else self.unit

    def text(self, row: int) -> str:
        return self.unit_at(row).text(self.cells[row])


@dataclass(frozen=True)
class Table:
    """A titled table of results, held by column."""

    title: str
    columns: Sequence[Column]
    note: str = ""
    has_total: bool = False  # a total stays last
    keys: Sequence[Hashable] = ()  # which phase or shell each row is
    colours: Sequence[str | None] = ()  # each row's swatch

    @classmethod
    def of_text(cls, title: str, lines: Sequence[str], note: str = "") -> Table:
        return cls(title, [Column(title, PLAIN, lines)] if lines else [], note)

    @property
    def row_count(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    def as_text(self) -> str:
        aligned = []
        for column in self.columns:
            texts = [column.heading, *map(column.text, range(self.row_count))]
            pad = str.ljust if column.is_text else str.rjust
            aligned.append([pad(text, max(map(len, texts))) for text in texts])
        return "\n".join("  ".join(row).rstrip() for row in zip(*aligned, strict=True))

    def for_spreadsheet(self, rows: Sequence[int], columns: Sequence[int], decimal: str) -> str:
        """Tab-separated, with headings, and numbers in their heading's unit but unrounded."""
        chosen = [self.columns[index] for index in columns]
        lines = [[inert(column.heading) for column in chosen]]
        lines += [[_pasted(column, row, decimal) for column in chosen] for row in rows]
        return "".join("\t".join(line) + "\n" for line in lines)


def _pasted(column: Column, row: int, decimal: str) -> str:
    cell = column.cells[row]
    if isinstance(cell, str):
        return inert(cell)
    if cell is None or not math.isfinite(cell):
        return ""
    return f"{cell / column.unit_at(row).divisor:.12g}".replace(".", decimal)


def inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula, a quoted field or several cells.

    >>> inert("=1+1"), inert("Base\\tcase")
    ("'=1+1", 'Base case')
    """
    text = " ".join(text.split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@", '"')) else text


def readable(number: float) -> str:
    """Whole thousands, or four significant digits.

    >>> readable(1234567.8), readable(0.123456), readable(25.0)
    ('1,234,568', '0.1235', '25')
    """
    if abs(number) >= 999.95:
        return f"{number:,.0f}"
    return np.format_float_positional(number + 0.0, 4, fractional=False, trim="-")


def round_step(size: float, down: bool = False) -> float:
    """The nearest 1, 2 or 5 times a power of ten that is at least, or at most, `size`."""
    steps = [digit * 10.0 ** math.floor(math.log10(size)) for digit in (0.5, 1, 2, 5, 10, 20)]
    return max(s for s in steps if s <= size) if down else min(s for s in steps if s >= size)


def money_text(currency: str, amount: float) -> str:
    """A sum in full: in whole units, or with cents when there are few.

    >>> money_text("$", -6615.2), money_text("ZAR", 12.5), money_text("€", -0.001)
    ('-$6,615', 'ZAR 12.50', '€0.00')
    """
    return with_currency(Unit(decimals=2 if abs(amount) < 100 else 0).text(amount), currency)
