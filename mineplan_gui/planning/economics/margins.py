"""What a tonne of feed earns in a process: its sales, less penalties and the process's cost."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.settings.economics import Economics

PerBlock = float | Floats  # one for all blocks, or one for each
Recoveries = Mapping[str, PerBlock]  # one process's, by element


def process_margins(
    economics: Economics,
    grades: Mapping[str, Floats],
    recoveries: Sequence[Recoveries],
    costs: Sequence[PerBlock],
    factor: float = 1.0,
    elements: Collection[str] = (),
) -> Floats:
    """[process, …] in $/t of feed. `factor` scales the prices of these elements, or else of all."""
    margins = np.empty((len(costs), *next(iter(grades.values())).shape))
    for margin, cost, shares in zip(margins, costs, recoveries, strict=True):
        margin[:] = -cost
        for name, recovery in shares.items():
            scale = factor if name in elements or not elements else 1.0
            revenue = economics.elements[name].revenue_per_tonne(scale, economics.royalty)
            margin += revenue * recovery * grades[name]
        if economics.penalties:
            margin -= penalties(economics, grades, shares)
    return margins


def penalties(economics: Economics, grades: Mapping[str, Floats], shares: Recoveries) -> PerBlock:
    """In $/t of one process's feed. A product that it does not make bears none."""
    total: PerBlock = 0.0
    for name, penalty in economics.penalties.items():
        if (product := penalty.product) is None:
            excess = grades[name] - penalty.above
        else:
            product_grade = economics.elements[product].product_grade or 1.0
            mass_yield = shares.get(product, 0.0) * grades[product] / product_grade
            # The product's tonnes times its grade above the threshold.
            excess = penalty.recovery * grades[name] * (mass_yield > 0) - penalty.above * mass_yield
        total = total + penalty.cost * np.maximum(excess, 0.0)
    return total
