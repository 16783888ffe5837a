"""Reading the drillholes that a study names."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from mineplan_gui.errors import InputError, suggest
from mineplan_gui.formats.drillholes.collars import read_collars
from mineplan_gui.formats.drillholes.columns import (
    SETTING,
    find_columns,
    given_columns,
    has_column,
    lacking,
    passed_over,
)
from mineplan_gui.formats.drillholes.intervals import read_intervals
from mineplan_gui.formats.drillholes.length_units import convert_lengths
from mineplan_gui.formats.drillholes.open_table import Notes, OpenTable
from mineplan_gui.formats.drillholes.overlay import overlay
from mineplan_gui.formats.drillholes.samples import read_samples
from mineplan_gui.formats.drillholes.surveys import read_surveys
from mineplan_gui.formats.drillholes.table_files import TableFile, speaking_of_holes, table_file
from mineplan_gui.formats.tables.format_detection import read_table
from mineplan_gui.formats.tables.raw_table import RawTable, TableReader
from mineplan_gui.geostats.hole_tables import GRADE, HoleTables
from mineplan_gui.model.phrases import count_of
from mineplan_gui.model.units import METRES
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.drillholes import DrillholeSettings

_CALLED = {
    "hole": "the holes' names",
    "x": "eastings",
    "y": "northings",
    "z": "elevations",
    "depth": "depths",
    "azimuth": "azimuths",
    "dip": "dips",
    "depth_from": "the intervals' starts",
    "depth_to": "the intervals' ends",
}


def hole_files(settings: ModelSettings, folder: Path) -> list[Path]:
    """The files of the tables of holes, each once; none if the model has no holes."""
    tables = settings.drillholes.tables if settings.drillholes else {}
    return list(dict.fromkeys(table_file(name, kind, folder) for kind, name in tables.items()))


def read_holes(
    settings: ModelSettings, folder: Path, progress: Progress, read: TableReader = read_table
) -> HoleTables:
    """The holes' tables, checked and in one unit of length.

    Paths are relative to `folder`, and no table that `read` gives is changed.
    """
    holes = settings.drillholes
    if holes is None:
        raise InputError("There are no holes to read.", "Give them.", setting=SETTING)
    domain = settings.simulation.domain if settings.simulation else None
    notes = Notes()
    tables = _open_tables(settings, holes, domain, folder, progress.part(0, 0.8), read, notes)
    progress.report("Checking the holes", 0.8)
    unit = convert_lengths(tables, settings)
    if samples := tables.get("samples"):
        collars = pd.DataFrame(columns=["hole", "x", "y", "z", "depth"])
        surveys = pd.DataFrame(columns=["hole", "depth", "azimuth", "dip"])
        intervals = read_samples(samples, holes, domain, METRES[unit])
        named = intervals["hole"][intervals["hole"] != ""].nunique()
        counts = count_of(len(intervals), "sample") + f" in {count_of(named, 'hole')}" * (named > 0)
        notes.remarks.insert(0, f"Read {counts}.")
    else:
        collars, surveys, intervals = _read_tables(tables, holes, domain, METRES[unit], progress)
    progress.report("Checking the holes", 1.0)
    is_flat = samples is not None and not samples.has("z")
    remarks = tuple(dict.fromkeys(notes.remarks))
    findings, warnings = tuple(notes.findings), tuple(notes.warnings)
    return HoleTables(collars, surveys, intervals, findings, remarks, unit, is_flat, warnings)


def _read_tables(
    tables: Mapping[str, OpenTable],
    holes: DrillholeSettings,
    domain: str | None,
    metres: float,
    progress: Progress,
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    collars = read_collars(tables["collars"], metres)
    zoned = assays = read_intervals(tables["assays"], collars, metres, holes.unassayed)
    grades = assays.table.grades(holes, assays.used)
    progress.report("Checking the holes", 0.87)
    surveys = read_surveys(tables.get("surveys"), assays, collars, holes.dips, metres)
    geology = tables.get("geology")
    is_among_assays = domain and has_column(assays.table.raw, domain)
    if geology and domain and (has_column(geology.raw, domain) or not is_among_assays):
        zoned = read_intervals(geology, collars, metres, holes.unassayed)
    progress.report("Checking the holes", 0.93)
    intervals = overlay(collars.names, assays, grades, zoned, zoned.table.domains(domain))

    remarks = collars.table.notes.remarks
    remarks.insert(
        0,
        f"Read {count_of(len(collars.rows), 'collar')}, and "
        f"{count_of(len(assays.rows), 'interval')} in "
        f"{count_of(len(np.unique(assays.hole)), 'hole')}.",
    )
    if domain:
        is_assayed = intervals.filter(regex=f"^{GRADE}").notna().any(axis=1)
        lengths = (intervals["depth_to"] - intervals["depth_from"])[is_assayed]
        share = lengths[intervals["domain"] == ""].sum() / lengths.sum()
        without = f" {100 * share:.2g} % of the assayed length has none." * bool(share)
        remarks.append(f"Domains are the {domain} of {zoned.table.name}.{without}")
    elif holes.geology:
        remarks.append("The geology was not used, since model.simulation.domain is not set.")
    positions = dict(zip("xyz", collars.points.T, strict=True))
    placed = pd.DataFrame({"hole": collars.names, **positions, "depth": collars.depths})
    return placed, surveys, intervals


def _open_tables(
    settings: ModelSettings,
    holes: DrillholeSettings,
    domain: str | None,
    folder: Path,
    progress: Progress,
    read: TableReader,
    notes: Notes,
) -> dict[str, OpenTable]:
    files: dict[Path, TableFile] = {}
    raws: dict[str, RawTable] = {}
    needed = {kind: name for kind, name in holes.tables.items() if domain or kind != "geology"}
    for (kind, name), share in progress.each(needed.items()):
        path = table_file(name, kind, folder)
        file = files.setdefault(path, TableFile(path, settings.reading, read))
        with speaking_of_holes(kind):
            raws[kind] = file.choose(kind, holes.columns, _wanted(kind, holes, domain), share)
        notes.remarks += raws[kind].warnings
    found = {role for raw in raws.values() for role in given_columns(raw, holes.columns)}
    for role, heading in holes.columns.model_dump(exclude_none=True).items():
        if role not in found:
            remedy = suggest(heading, (name for raw in raws.values() for name in raw.names if name))
            cause = f'No table has one column "{heading}".'
            raise InputError(cause, remedy, setting=f"{SETTING}.columns.{role}")
    tables = {}
    for kind, raw in raws.items():
        columns = find_columns(raw, kind, holes.columns)
        if missing := lacking(columns, kind):
            raise _no_column(raw, kind, missing[0])
        tables[kind] = OpenTable(kind, raw, columns, settings.reading, notes)
        tables[kind].note_lines_passed_over()
        if kind in ("collars", "surveys", "samples"):
            notes.remarks += (
                f"In {tables[kind].name}, {raw.label(column)} was used, not {raw.labels(others)}. "
                f"Coordinates and azimuths must be on one grid: {SETTING}.columns chooses them."
                for column, others in passed_over(raw, columns).items()
            )
    return tables


def _wanted(kind: str, holes: DrillholeSettings, domain: str | None) -> list[str | int]:
    """The columns that the study names in that table."""
    if kind in ("assays", "samples"):
        return [column for column in holes.grades.values() if not isinstance(column, tuple)]
    return [domain] if kind == "geology" and domain else []


def _no_column(table: RawTable, kind: str, role: str) -> InputError:
    names = ", ".join(filter(None, table.names[:20]))
    remedy = (
        f"Check that this is the table of {kind}. If so, give the heading, from: {names}."
        if names
        else 'Add a line of headings, or give the column by its place, as "column 2".'
    )
    cause = f"No column of the {kind} is headed as {_CALLED[role]}."
    return table.error(cause, remedy, f"{SETTING}.columns.{role}")
