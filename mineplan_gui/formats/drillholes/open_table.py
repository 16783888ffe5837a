"""One table of holes while it is read: its columns by role, and what is found in it."""

import re
from dataclasses import dataclass, field

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.formats.blocks.missing_values import without_missing_codes
from mineplan_gui.formats.drillholes.cells import Assays, read_assays, read_cells
from mineplan_gui.formats.drillholes.columns import SETTING, one_column
from mineplan_gui.formats.drillholes.names import domain_codes, texts_of
from mineplan_gui.formats.drillholes.table_files import table_name
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.drillholes import PLACES_NAMED, Finding
from mineplan_gui.model.phrases import first_few
from mineplan_gui.settings.block_model import ReadingSettings
from mineplan_gui.settings.drillholes import DrillholeSettings, HoleColumns

DOMAIN_SETTING = "model.simulation.domain"
LEFT_OUT = "[It was|They were] left out."
COLLARS_NAMED = 60  # A fault in a collar costs or moves a whole hole, so more are named.
_LISTED = 6


@dataclass
class Notes:
    """What has been found and understood so far, in all the tables."""

    findings: list[Finding] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # a sentence for each finding
    remarks: list[str] = field(default_factory=list)


@dataclass
class OpenTable:
    """A table, its `columns` by role, and by role the `scales` that convert its lengths."""

    kind: str
    raw: RawTable
    columns: dict[str, int]
    reading: ReadingSettings
    notes: Notes
    scales: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        named = "hole" in self.columns
        rows = self.raw.row_count
        self.holes = texts_of(self.raw, self.columns["hole"]) if named else np.full(rows, "")
        # Tables that were joined end to end repeat their header.
        heading = self.raw.names[self.columns["hole"]] if named else ""
        self.is_row: Mask = self.holes != heading if heading else np.ones(rows, bool)

    @property
    def name(self) -> str:
        return table_name(self.raw)

    @property
    def setting(self) -> str:
        return f"{SETTING}.{self.kind}"

    def has(self, *roles: str) -> bool:
        return all(role in self.columns for role in roles)

    def numbers(self, role: str) -> Floats:
        """NaN where there is none, and throughout if there is no such column."""
        if role not in self.columns:
            return np.full(self.raw.row_count, np.nan)
        setting = f"{SETTING}.columns.{role}" if role in HoleColumns.model_fields else self.setting
        cells = read_cells(self.raw, self.columns[role], self.reading, setting)
        values = without_missing_codes(cells.numbers, self.reading.missing)
        return values * self.scales.get(role, 1.0)

    def depths(self, role: str) -> Floats:
        """Rounded, so that a spreadsheet's 0.1 + 0.2 meets its 0.3."""
        return self.numbers(role).round(9)

    def span(self) -> tuple[Floats, Floats]:
        """Each row's from and to."""
        top = self.depths("depth_from")
        if self.has("depth_to"):
            return top, self.depths("depth_to")
        return top, (top + self.numbers("length")).round(9)

    def grades(self, settings: DrillholeSettings, used: Mask) -> dict[str, Floats]:
        """By element, for every row. Only those that are `used` are reported on."""
        grades = {}
        for element, wanted in settings.grades.items():
            setting = f"{SETTING}.grades.{element}"
            assert not isinstance(wanted, tuple)
            column = one_column(self.raw, wanted, setting)
            assays = read_assays(self.raw, column, self.reading, setting)
            if np.isnan(assays.grades[used]).all():
                cause = f"The {self.raw.label(column)} has no assays that can be used."
                raise self.raw.error(cause, "Give a column of grades.", setting)
            self._find_odd_assays(column, assays, used)
            grades[element] = assays.grades
        return grades

    def domains(self, wanted: str | None) -> AnyArray:
        """Each row's domain, which is empty where it has none."""
        if wanted is None:
            return np.full(self.raw.row_count, "")
        column = one_column(self.raw, wanted, DOMAIN_SETTING)
        codes, respelt = domain_codes(self.raw, column, self.reading.missing)
        if respelt:
            self.notes.remarks.append(
                f"In {self._label(column)}, codes that differ only in case, spacing or a full stop "
                f"are one domain: {first_few(respelt, _LISTED)}."
            )
        return codes

    def find(self, rows: Mask | Ints, what: str, action: str, most: int = PLACES_NAMED) -> None:
        """Record a finding, if there are such rows, and a warning that names up to `most`.

        In the sentences, {n} is their count and "[it|they]" is chosen by it.
        """
        places = np.sort(np.arange(self.raw.row_count)[rows])
        if not len(places):
            return
        count = len(places)
        what, action = (
            re.sub(r"\[([^][|]*)\|([^][|]*)\]", r"\1" if count == 1 else r"\2", sentence)
            for sentence in (what.replace("{n}", f"{count:,}"), action)
        )
        finding = Finding(what, action, self.name, self.holes[places], self.raw.lines[places])
        self.notes.findings.append(finding)
        self.notes.warnings.append(finding.sentence(most))

    def note_lines_passed_over(self) -> None:
        """A hole that is named "#2" looks like a comment to the table reader."""
        before = self.raw.lines[:-1][np.diff(self.raw.lines) > 1]
        if len(before):
            lines = first_few([str(line + 1) for line in before[: _LISTED + 1]], _LISTED)
            self.notes.remarks.append(
                f"In {self.name}, lines that are empty, or start with # or another mark of a "
                f"comment, were passed over: {lines}."
            )

    def _find_odd_assays(self, column: int, assays: Assays, used: Mask) -> None:
        halved = "half its limit, or as zero if it states none"
        for rows, what, taken_as in (
            (assays.below_detection, "[is|are] below detection", halved),
            (assays.above_limit, "[is|are] above the laboratory's limit", "that limit"),
            (assays.coded, "[is a code|are codes] for no result", "not assayed"),
            (assays.impossible, "[is|are] over 100 %", "not assayed"),
        ):
            examples = self._examples(column, rows & used)
            what = f"{{n}} [assay|assays] of {self._label(column)} {what} ({examples})."
            self.find(rows & used, what, f"[It|Each] was taken as {taken_as}.")

    def _label(self, column: int) -> str:
        return self.raw.names[column] or self.raw.label(column)

    def _examples(self, column: int, rows: Mask) -> str:
        values, counts = np.unique(self.raw.columns[column][rows], return_counts=True)
        commonest = values[np.argsort(-counts, kind="stable")].tolist()
        texts = [value if isinstance(value, str) else f"{value:g}" for value in commonest]
        return first_few(texts, _LISTED)
