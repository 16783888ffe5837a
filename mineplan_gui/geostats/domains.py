"""Which blocks are simulated from which composites: by domain, and only near the data."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.coded_columns import code_text, column_named, fold_name, holds_code, is_text
from mineplan_gui.model.drillholes import Samples
from mineplan_gui.progress import Progress
from mineplan_gui.settings.drillholes import SimulationSettings

_BLOCKS_AT_ONCE = 200_000
_CODES_IN_COMMON = 0.6
_MOST_CODES = 200


@dataclass(frozen=True, eq=False)
class Domain:
    """Listed blocks (`rows`) within reach of the domain's composites, and each one's distance.

    `composites` are rows of those in or beside the blocks, and `influence` is how many of the
    blocks each is the nearest to.
    """

    name: str
    rows: Ints
    distances: Floats
    composites: Ints
    influence: Floats


def nearest_samples(
    model: BlockModel, rows: Ints, points: Floats, reach: float, progress: Progress
) -> tuple[Floats, Ints]:
    """For these listed blocks: the distance to the nearest point and its row; inf beyond reach."""
    tree, distances, nearest = KDTree(points), np.empty(len(rows)), np.empty(len(rows), np.int64)
    for start in range(0, len(rows), _BLOCKS_AT_ONCE):
        progress.check()
        part = slice(start, start + _BLOCKS_AT_ONCE)
        centres = model.grid.centres(model.listed[rows[part]])
        distances[part], nearest[part] = tree.query(
            centres, distance_upper_bound=reach * (1 + 1e-9)
        )
    return distances, nearest


def domain_column(
    model: BlockModel, composites: Samples, settings: SimulationSettings, remarks: list[str]
) -> str | None:
    """The name of the block model's own column of domains, if it has one."""
    if settings.block_domain:
        given = column_named(model, settings.block_domain, "model.simulation.block_domain")
        return next(name for name, column in model.columns.items() if column is given)
    codes = set(map(fold_name, np.unique(composites.domains))) - {""}

    def likeness(name: str) -> float:
        if fold_name(name) == fold_name(settings.domain):
            return 2.0
        own = np.unique(model.columns[name])
        # Numbers such as 1 and 2 are in many a column by chance.
        if not is_text(own) or len(own) > _MOST_CODES:
            return 0.0
        own_codes = set(map(fold_name, own)) - {""}
        return len(own_codes & codes) / max(len(own_codes), 1)

    name = max(model.columns, key=likeness, default=None)
    if name is None or likeness(name) < _CODES_IN_COMMON:
        return None
    remarks.append(f'The blocks\' domains were taken from their column "{name}".')
    return name


def find_domains(
    model: BlockModel, codes: AnyArray | None, composites: Samples, reach: float, progress: Progress
) -> list[Domain]:
    """Those with any blocks, largest first. Without `codes`, everything is one domain."""
    domains = []
    for name in [""] if codes is None else filter(None, np.unique(composites.domains).tolist()):
        own = np.flatnonzero((composites.domains == name) | (codes is None))
        rows = np.arange(len(model.listed))
        rows = rows if codes is None else rows[holds_code(codes, name)]
        distances, nearest = nearest_samples(model, rows, composites.centres[own], reach, progress)
        if (near := np.isfinite(distances)).any():
            influence = np.bincount(nearest[near], minlength=len(own)).astype(float)
            blocks = KDTree(model.grid.centres(model.listed[rows[near]]), balanced_tree=False)
            gaps = blocks.query(composites.centres[own], distance_upper_bound=reach * (1 + 1e-9))[0]
            used = np.isfinite(gaps)
            domains.append(Domain(name, rows[near], distances[near], own[used], influence[used]))
    return sorted(domains, key=lambda domain: -len(domain.composites))


def unmatched_codes(codes: AnyArray, composites: Samples) -> dict[str, int]:
    """The blocks' codes that no composite has, each with its number of blocks."""
    distinct, counts = np.unique(codes, return_counts=True)
    is_matched = np.zeros(len(distinct), bool)
    for name in filter(None, np.unique(composites.domains).tolist()):
        is_matched |= holds_code(distinct, name)
    return {
        code_text(code) or "(blank)": int(count)
        for code, count in zip(distinct[~is_matched], counts[~is_matched], strict=True)
    }
