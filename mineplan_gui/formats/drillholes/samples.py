"""A table of samples that brings its own positions, in place of collars, surveys and assays."""

import numpy as np
import pandas as pd

from mineplan_gui.formats.drillholes.names import first_rows
from mineplan_gui.formats.drillholes.open_table import LEFT_OUT, OpenTable
from mineplan_gui.formats.drillholes.positions import checked_positions
from mineplan_gui.geostats.hole_tables import GRADE
from mineplan_gui.settings.drillholes import DrillholeSettings


def read_samples(
    table: OpenTable, settings: DrillholeSettings, domain: str | None, metres: float
) -> pd.DataFrame:
    """The intervals of `HoleTables`. `metres` is the length of the unit."""
    remarks = table.notes.remarks
    points = checked_positions(table, table.is_row, metres)
    used = np.isfinite(points[:, 0])
    top, bottom = table.span()
    lengths = table.numbers("length")
    lengths = np.where(np.isnan(lengths), bottom - top, lengths)
    if np.isnan(lengths[used]).all():
        lengths = np.ones(len(used))
        remarks.append("The samples have no lengths, so all weigh the same.")
    table.find(used & (lengths <= 0), "{n} [sample has|samples have] no length.", LEFT_OUT)
    used &= ~(lengths <= 0)
    if not (known := lengths[used & np.isfinite(lengths)]).size:
        raise table.raw.error("No sample has a length.", "Check that column.", table.setting)
    usual = float(np.median(known))
    table.find(
        used & np.isnan(lengths),
        "{n} [sample does not state its|samples do not state their] length.",
        f"[It was|They were] given the usual one, {usual:g}.",
    )
    if not table.has("z"):
        remarks.append(
            f"{table.name} has no column of elevations, so its samples lie in one plane. If it has "
            "one, name it in model.drillholes.columns.z."
        )
    _, first = np.unique(points[used], axis=0, return_index=True)
    if table.has("hole") and table.has("depth_from") and len(first) <= used.sum() / 2:
        raise table.raw.error(
            "Most samples share their x, y and z with others, as if those were the collars'.",
            "Give this file as both the collars and the assays, instead of the samples.",
            table.setting,
        )
    table.find(
        np.delete(np.flatnonzero(used), first),
        "{n} [sample lies|samples lie] at the same point as another.",
        "All were kept.",
    )
    grades = table.grades(settings, used)
    columns = {
        "hole": table.holes[first_rows(table.holes)],
        "depth_from": top,
        "depth_to": bottom,
        "domain": table.domains(domain),
        **dict(zip("xyz", points.T, strict=True)),
        "length": np.where(np.isnan(lengths), usual, lengths),
        **{GRADE + element: values for element, values in grades.items()},
    }
    return pd.DataFrame({name: values[used] for name, values in columns.items()})
