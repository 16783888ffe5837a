"""Laying assays and geology over each other, so that every length of a hole appears once."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mineplan_gui.arrays import AnyArray, Floats
from mineplan_gui.formats.drillholes.intervals import Logged
from mineplan_gui.geostats.hole_tables import GRADE


def overlay(
    names: AnyArray, assays: Logged, grades: Mapping[str, Floats], zoned: Logged, domains: AnyArray
) -> pd.DataFrame:
    """The intervals of `HoleTables`, cut wherever one of the assays or the domains starts or ends.

    `grades` are by row of the assays' table, and `domains` by row of that of `zoned`.
    """
    domains = domains[zoned.rows]
    is_named = domains != ""
    zone_tops, zone_bottoms = zoned.tops[is_named], zoned.bottoms[is_named]
    cuts = np.unique(np.concatenate([assays.tops, assays.bottoms, zone_tops, zone_bottoms]))
    first, stop = np.searchsorted(cuts, assays.tops), np.searchsorted(cuts, assays.bottoms)
    zone = _covering(cuts, zone_tops, zone_bottoms)
    pieces = np.flatnonzero((_covering(cuts, assays.tops, assays.bottoms) >= 0) | (zone >= 0))
    columns = {
        "hole": names[cuts.real[pieces].astype(np.intp)],
        "depth_from": cuts.imag[pieces],
        "depth_to": cuts.imag[pieces + 1],
        "domain": np.append(domains[is_named], "")[zone[pieces]],
    }
    for element, values in grades.items():
        columns[GRADE + element] = _means(values[assays.rows], first, stop, len(cuts))[pieces]
    return pd.DataFrame(columns)


def _covering(cuts: AnyArray, tops: AnyArray, bottoms: AnyArray) -> AnyArray:
    """For the piece below each cut, an interval that covers it, the last to start if so; or −1."""
    if not len(tops):
        return np.full(len(cuts), -1)
    latest = np.searchsorted(tops, cuts, side="right") - 1
    reaches_furthest = bottoms == np.maximum.accumulate(bottoms)
    deepest = np.maximum.accumulate(np.where(reaches_furthest, np.arange(len(tops)), 0))[latest]
    found = np.where(bottoms[latest] > cuts, latest, deepest)
    return np.where((latest >= 0) & (bottoms[found] > cuts), found, -1)


def _means(values: Floats, first: AnyArray, stop: AnyArray, count: int) -> Floats:
    """For each piece, the mean of the values that run over it, each from `first` to `stop`."""
    rows = np.flatnonzero(np.isfinite(values))

    def totals(amounts: AnyArray) -> Floats:
        starting, ending = (np.bincount(at[rows], amounts, count) for at in (first, stop))
        return np.cumsum(starting - ending)

    assays = totals(np.ones(len(rows)))
    means = np.maximum(totals(values[rows]), 0) / np.where(assays > 0, assays, np.nan)
    # Running sums round. Under one assay alone, the sum of the rows is its row, exactly.
    alone = assays == 1
    means[alone] = values[totals(rows)[alone].astype(np.intp)]
    return means
