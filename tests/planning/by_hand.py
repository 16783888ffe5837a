"""One column of blocks of 1,000 t, small enough to work by hand.

Unless a case says otherwise, gold sells for $10 a gram, the mill costs $9 a tonne and recovers
90 %, and mining costs $1 a tonne.
"""

import numpy as np
import pandas as pd

from mineplan_gui import run_study
from tests.planning.building import merged

GOLD = {
    "mining_cost": 1.0,
    "elements": {"au": {"grade_unit": "g/t", "price": 10.0, "price_unit": "g"}},
    "processes": {"mill": {"cost": 9.0, "recovery": {"au": 0.9}}},
}
GRADED = ("au", "cu", "fe", "arsenic", "silica")
AT_ONCE = {"mining_capacity": 1e6}
A_BLOCK_A_PERIOD = {"mining_capacity": 1000.0}


def worked(columns, schedule=AT_ONCE, phases=1, factors=(1.0,), **economics):
    """The result for these columns of the model, each from the top block down.

    A column of grades or values may be a list of realizations. None removes a setting of `GOLD`.
    """
    table, model = {}, {"tonnage": 1000.0}
    for name, given in columns.items():
        if name in (*GRADED, "value"):
            table |= {f"{name}_{n}": each for n, each in enumerate(np.atleast_2d(given), 1)}
        else:
            table[name] = given
    if "value" in columns:
        model["value"] = "value_*"
    else:
        model["grades"] = {name: f"{name}_*" for name in columns if name in GRADED}
        economics = merged(GOLD, economics)
    blocks = pd.DataFrame(table)
    blocks = blocks.assign(x=5.0, y=5.0, z=10.0 * np.arange(len(blocks))[::-1] + 5)
    model["grid"] = {"origin": [0, 0, 0], "size": [10, 10, 10], "count": [1, 1, len(blocks)]}
    study = {"model": model, "economics": economics, "schedule": schedule}
    return run_study(study | {"phases": {"count": phases}, "shells": {"factors": factors}}, blocks)


def mill(**settings):
    return {"mill": settings}


def rows(result, table, design="stochastic"):
    frame = result.table(table)
    return frame[frame["design"] == design].reset_index(drop=True)


def statement(result, realization=1):
    """Each line of cash_flow.csv as a list, from period 1."""
    lines = rows(result, "cash_flow").query(f"realization == {realization} and period > 0")
    return lines.to_dict("list")


def figures(result, design="stochastic"):
    return result.summary()["designs"][design]


def value(result):
    return figures(result)["expected_value"]
