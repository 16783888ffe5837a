"""A first guess at which file is which table of drillholes, and at its grades and domains.

`guess_tables` sorts the files, and `guess_columns` then lists what can be chosen from them. Both
read through `read`, so that a reader which keeps its tables reads each file once.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.formats.drillholes.cells import read_assays
from mineplan_gui.formats.drillholes.columns import SETTING, find_columns, is_called, lacking
from mineplan_gui.formats.drillholes.names import domain_codes, match, texts_of
from mineplan_gui.formats.drillholes.table_files import TableFile, speaking_of_holes
from mineplan_gui.formats.drillholes.table_kinds import kinds_of, names_grade, rows_a_hole, spaced
from mineplan_gui.formats.tables.format_detection import read_table
from mineplan_gui.formats.tables.heading_units import GRADE_UNITS, unit_in
from mineplan_gui.formats.tables.known_headings import (
    SIZES,
    find_axes,
    headings,
    names_amount,
    names_holes,
    plain,
    words,
)
from mineplan_gui.formats.tables.number_parsing import is_number
from mineplan_gui.formats.tables.raw_table import RawTable, TableReader
from mineplan_gui.model.units import GRAMS_PER_TONNE, METALS, GradeUnit, metal_named, symbol_in
from mineplan_gui.progress import Progress
from mineplan_gui.project.importing.column_guesses import element_in, likely_unit
from mineplan_gui.settings.block_model import ReadingSettings
from mineplan_gui.settings.drillholes import TABLES, HoleColumns

_USUAL_READING = ReadingSettings()
_NO_HEADINGS = HoleColumns()
_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".gz", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
_MOST_SIBLINGS = 16
# A larger neighbour is read only if its name says that it is a table of holes.
_SMALL_BYTES = 10_000_000
_MOST_DOMAINS = 100
_MOST_NUMBERED_DOMAINS = 12
# Beside the main metal, another is sold if it has these shares of its assays and of its worth.
_WELL_ASSAYED = 0.8
_WORTH_SELLING = 0.2
_IRON_ORE_PPM = 200_000


@dataclass(frozen=True)
class GradeColumn:
    """A column that could hold grades.

    `element = heading` is its entry in `model.drillholes.grades`, and no two have one `element`.
    `unit` is a guess unless `is_unit_stated`. `assayed` is the share of rows with a grade, and
    `mean` their plain mean. `is_main` marks those to tick at first, of which there is at least one.
    """

    heading: str
    element: str
    unit: GradeUnit
    is_unit_stated: bool
    assayed: float
    mean: float
    is_main: bool = False


@dataclass(frozen=True)
class DomainColumn:
    """A column that could be `model.simulation.domain`.

    `table` is "assays", "geology" or "samples", and `codes` are in order from the commonest.
    """

    heading: str
    table: str
    codes: tuple[str, ...]


@dataclass(frozen=True)
class ColumnChoices:
    """The `grades` in the table's order, and the `domains` from the likeliest."""

    grades: tuple[GradeColumn, ...]
    domains: tuple[DomainColumn, ...]


def looks_like_holes(table: RawTable) -> bool:
    """Whether this is a table of collars, surveys or intervals, which no block model is.

    Points without holes' names could be either, and do not count.
    """
    columns = find_columns(table, "assays", _NO_HEADINGS)
    if "hole" not in columns or any(size is not None for size in find_axes(table.names, SIZES)):
        return False
    if "x" not in columns or "y" not in columns:
        return bool(kinds_of(table, _NO_HEADINGS))
    # A block may have an id, or name the hole that is nearest to it.
    if not names_holes(table.names[columns["hole"]]):
        return False
    return (
        rows_a_hole(table, columns) < 1.5 or not lacking(columns, "assays") or ("length" in columns)
    )


def guess_tables(
    picked: Sequence[Path],
    progress: Progress,
    read: TableReader = read_table,
    reading: ReadingSettings = _USUAL_READING,
) -> dict[str, Path]:
    """The file of each table that is found, by its key in `model.drillholes`.

    That is "samples" alone, or some of "collars", "surveys", "assays" and "geology"; one file may
    be several. What a lone file lacks is sought in its folder, among tables of the same holes. A
    file that is like none is left out, and one that cannot be read raises `InputError`.
    """
    tables: list[RawTable] = []
    for path, share in progress.part(0.0, 0.5).each(picked):
        with speaking_of_holes(None):
            tables += TableFile(path, reading, read).every_table(share)
    kinds = [(table, kinds_of(table, _NO_HEADINGS)) for table in tables]
    found = _assign(kinds)
    is_whole = len(tables) > 1 and "collars" in found and "assays" in found
    if len(picked) == 1 and not is_whole and (own := [t for t, k in kinds if k]):
        is_placed = all(each[0] == "samples" for _, each in kinds if each)
        near = () if is_placed else _siblings(own[0], reading, read, progress.part(0.5, 1))
        found = _assign([*kinds, *((table, kinds_of(table, _NO_HEADINGS)) for table in near)])
    return {kind: found[kind].file for kind in TABLES if kind in found}


def _assign(tables: Sequence[tuple[RawTable, tuple[str, ...]]]) -> dict[str, RawTable]:
    """Each table as its likeliest kind, the earlier first; then others for what is still needed."""
    found: dict[str, RawTable] = {}
    for table, kinds in tables:
        if kinds:
            found.setdefault(kinds[0], table)
    for needed in ("assays", "collars"):
        able = [table for table, kinds in tables if needed in kinds[1:]]
        # Rock types are no assays, but grades under unknown headings look like them.
        able = [t for t in able if needed == "collars" or _grade_columns(t, needed, _USUAL_READING)]
        if needed not in found and able:
            found[needed] = able[0]
    if found.get("geology") is found.get("assays"):
        found.pop("geology", None)
    if "collars" not in found or "assays" not in found:
        for table, kinds in tables:
            if "samples" in kinds and (
                kinds[0] == "samples" or any(map(names_grade, _other_headings(table)))
            ):
                return {"samples": table}
    found.pop("samples", None)
    return found


def _other_headings(table: RawTable) -> list[str]:
    return [table.headings[column] for column in _free_columns(table, "samples", _NO_HEADINGS)]


def _siblings(
    table: RawTable, reading: ReadingSettings, read: TableReader, progress: Progress
) -> Iterator[RawTable]:
    """The tables of the same holes in its folder, those with the likest names first."""
    own, files = table.file, []
    with suppress(OSError):
        files = [
            file
            for file in sorted(own.parent.iterdir())
            if file != own and file.suffix.lower() in _SUFFIXES and file.is_file()
            if not file.name.startswith((".", "~$"))
            if _is_called_a_table(file) or file.stat().st_size < _SMALL_BYTES
        ]
    files.sort(key=lambda f: (not _is_called_a_table(f), -_likeness(f.name, own.name)))
    holes, files = _hole_names(table), files[:_MOST_SIBLINGS]
    for file, share in progress.each(files):
        with suppress(InputError):
            for other in TableFile(file, reading, read).every_table(share):
                names = _hole_names(other)
                shared = (match(np.array(names, str), np.array(holes, str)) >= 0).sum()
                if shared > min(len(names), len(holes)) / 2:
                    yield other


def _is_called_a_table(file: Path) -> bool:
    return any(is_called(file.name, kind) for kind in TABLES)


def _likeness(name: str, other: str) -> float:
    return SequenceMatcher(None, name.casefold(), other.casefold()).ratio()


def _hole_names(table: RawTable) -> list[str]:
    column = find_columns(table, "assays", _NO_HEADINGS).get("hole")
    return [] if column is None else np.unique(texts_of(table, column)).tolist()


def guess_columns(
    files: Mapping[str, Path],
    progress: Progress,
    read: TableReader = read_table,
    reading: ReadingSettings = _USUAL_READING,
    given: HoleColumns = _NO_HEADINGS,
) -> ColumnChoices:
    """What can be chosen from the assays or samples, and the geology, among `files`.

    `files` is as `guess_tables` gives it, or as the user has corrected it, and `given` are the
    headings of `model.drillholes.columns`. A file that cannot be read raises `InputError`.
    """
    grades: list[GradeColumn] = []
    domains: dict[str, DomainColumn] = {}
    # Of two columns of one name, the geology's is the one that is read.
    for kind in (kind for kind in ("geology", "assays", "samples") if kind in files):
        with speaking_of_holes(kind):
            table = TableFile(files[kind], reading, read).choose(kind, given, (), progress)
        if kind != "geology":
            grades = _grade_columns(table, kind, reading, given)
        for domain in _domain_columns(table, kind, reading, given):
            domains.setdefault(domain.heading.casefold(), domain)
    ranked = sorted(domains.values(), key=lambda d: (not _names_domain(d.heading), len(d.codes)))
    return ColumnChoices(_with_main(_named_apart(grades)), tuple(ranked))


def _free_columns(table: RawTable, kind: str, given: HoleColumns) -> list[int]:
    taken = {*find_columns(table, kind, given).values()}
    taken |= {*find_columns(table, "collars", given).values()}
    return [column for column in range(len(table.names)) if column not in taken]


def _heading(table: RawTable, column: int) -> str:
    name = table.names[column]
    return name if name and table.names.count(name) == 1 else f"column {column + 1}"


def _names_domain(heading: str) -> bool:
    return not {plain(heading), *words(heading)}.isdisjoint(headings("domain"))


def _grade_columns(
    table: RawTable, kind: str, reading: ReadingSettings, given: HoleColumns = _NO_HEADINGS
) -> list[GradeColumn]:
    found = []
    for column in _free_columns(table, kind, given):
        heading = spaced(table.headings[column])
        if names_amount(heading) or {*words(heading)} & {*headings("no assay")}:
            continue
        values = _grades(table, column, reading)
        known = values[np.isfinite(values)]
        are_codes = _names_domain(heading) or _are_codes(known)
        if not len(known) or (are_codes and not names_grade(heading)):
            continue
        symbol, stated = symbol_in(heading), unit_in(heading, GRADE_UNITS)
        element = symbol if symbol and not metal_named(symbol) else element_in(symbol or heading)
        if element not in METALS and re.fullmatch(r"\w+\d", plain(heading)):
            element = plain(heading)  # G1 and G2 are two things.
        usual = METALS[element].grade_unit if element in METALS else "%" if symbol else "g/t"
        unit = stated or likely_unit(usual, known)
        share, mean = len(known) / len(values), float(known.mean())
        found.append(GradeColumn(_heading(table, column), element, unit, bool(stated), share, mean))
    return found


def _grades(table: RawTable, column: int, reading: ReadingSettings) -> Floats:
    """NaN throughout for a column of words. A stray one hides none: reading will name its line."""
    if column in table.faults:
        texts, places = np.unique(table.columns[column], return_inverse=True)
        bare = [re.sub(r"^[<>≤≥]=?\s*", "", text) for text in texts.tolist()]
        numeric = np.array([is_number(text) for text in bare])
        stray = np.array([bool(re.search(r"\d", text)) for text in bare]) & ~numeric
        if numeric[places].sum() <= stray[places].sum():
            return np.full(table.row_count, np.nan)
        table = table.with_column(column, np.where(stray, "", texts)[places])
    try:
        return read_assays(table, column, reading, f"{SETTING}.grades").grades
    except InputError:  # The decimal mark is in doubt, and either will do for a guess.
        return _grades(table, column, reading.model_copy(update={"decimal": "comma"}))


def _are_codes(known: Floats) -> bool:
    """Whether these are a few whole numbers, or whole numbers that count the rows."""
    is_counted = len(known) > 2 and (np.diff(known) == 1).mean() > 0.5
    is_few = len(np.unique(known)) <= min(_MOST_NUMBERED_DOMAINS, len(known) / 4)
    return bool((known % 1 == 0).all() and (is_few or is_counted))


def _domain_columns(
    table: RawTable, kind: str, reading: ReadingSettings, given: HoleColumns
) -> Iterator[DomainColumn]:
    for column in _free_columns(table, kind, given):
        heading = table.headings[column]
        if not _names_domain(heading):
            values = _grades(table, column, reading)
            known = values[values > 0]
            if names_grade(heading) or (len(known) and not _are_codes(known)):
                continue
        codes = Counter(filter(None, domain_codes(table, column, reading.missing)[0].tolist()))
        most = _MOST_DOMAINS if _names_domain(heading) else min(_MOST_DOMAINS, codes.total() / 2)
        if 2 <= len(codes) <= most:
            commonest = tuple(code for code, _ in codes.most_common())
            yield DomainColumn(_heading(table, column), kind, commonest)


def _named_apart(grades: Sequence[GradeColumn]) -> list[GradeColumn]:
    """Of several columns of one element, the best assayed keeps its name."""
    named, times = list(grades), Counter[str]()
    for place, grade in sorted(enumerate(grades), key=lambda each: -round(each[1].assayed, 2)):
        times[grade.element] += 1
        if times[grade.element] > 1:
            named[place] = replace(grade, element=f"{grade.element}_{times[grade.element]}")
    return named


def _with_main(grades: Sequence[GradeColumn]) -> tuple[GradeColumn, ...]:
    """The metal that is worth most, and others that come near it; or else the best assayed."""
    if not grades:
        return ()
    main = max(grades, key=lambda g: (_worth(g), names_grade(g.heading), round(g.assayed, 1)))
    return tuple(
        replace(
            grade,
            is_main=grade is main
            or (
                _worth(grade) > _WORTH_SELLING * _worth(main)
                and grade.assayed >= _WELL_ASSAYED * main.assayed
            ),
        )
        for grade in grades
    )


def _worth(grade: GradeColumn) -> float:
    """In dollars a tonne of all the core, at a usual price. Iron that is no ore is an impurity."""
    ppm = grade.mean * GRAMS_PER_TONNE[grade.unit]
    if grade.element not in METALS or (grade.element == "fe" and ppm < _IRON_ORE_PPM):
        return 0.0
    return ppm * grade.assayed * METALS[grade.element].price_per_gram
