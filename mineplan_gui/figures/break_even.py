"""The break-even cut-off that figures mark, in a grade or in NSR, and where it holds."""

from typing import NamedTuple

import numpy as np

from mineplan_gui.model.units import element_label
from mineplan_gui.settings.economics import Economics


class BreakEven(NamedTuple):
    """A cut-off. Its `caveat` ends its label, and is empty only if it parts ore from waste."""

    level: float
    caveat: str


def in_grade(economics: Economics, element: str) -> BreakEven | None:
    """None where the element alone pays at no grade."""
    if (grade := economics.lowest_cut_off(element)) is None:
        return None
    caveats = {
        f"on {element_label(element)} alone": len(economics.all_earners) > 1,
        "before penalties": bool(economics.penalties),
        "in the usual rock": any(rock.processes for rock in economics.rocks.values()),
        "though some richer rock does not pay": _fails_above(economics, element, grade),
    }
    return BreakEven(grade, "".join(f", {each}" for each in caveats if caveats[each]))


def _fails_above(economics: Economics, element: str, grade: float) -> bool:
    """Whether a recovery curve falls so steeply that a higher grade pays in no process."""
    curves = (recovery.curve for name, recovery in economics.all_recoveries if name == element)
    knots = np.array([knot for curve in curves for knot, _ in curve]) * (1 + economics.dilution)
    margins = [
        economics.revenue(name, element, knots[knots > grade]) - (process.cost or 0.0)
        for name, process in economics.processes.items()
    ]
    return bool((np.max(margins, axis=0) < 0).any())


def in_nsr(economics: Economics) -> BreakEven:
    """A block pays where its NSR passes the cost of processing it. This is the lowest such cost."""
    costs = {process.cost or 0.0 for process in economics.processes.values()}
    for rock in economics.rocks.values():
        costs |= {each.cost for each in rock.processes.values() if each.cost is not None}
    return BreakEven(min(costs), ", at the lowest processing cost" * (len(costs) > 1))
