"""Small synthetic results for the figures' tests, each solved once."""

from functools import cache

import numpy as np

from mineplan_gui.figures.view_settings import Subject
from tests.planning.building import deposit, merged, model_of, planned

SCHEDULED = {
    "schedule": {"mining_capacity": 5e4},
    "economics": {"discount_rate": 0.1},
    "shells": {"factors": [0.4, 0.5, 0.6, 0.8, 1.0, 1.3]},
    "phases": {"count": 3},
}
AWKWARD_NAME = r"$\frac{$ <b>"
# The cut-off by hand fills the stockpiles, whatever the schedule.
STOCKED = {
    "economics": {
        "processes": {
            "mill": {
                "capacity": 2e4,
                "min_feed": 1.6e4,
                "cut_off": {"au": [2.0, 1.5]},
                "grade_limits": {"au": [1.9, 2.4]},
            }
        },
        "stockpiles": {
            "high": {"rehandling_cost": 0.2, "min_grade": {"au": 1.4}, "capacity": 3e4},
            "low": {"rehandling_cost": 0.2},
        },
    }
}
_CASES = {
    "usual": lambda: (deposit(), {}),
    "rotated": lambda: (deposit(rotation=30.0, origin=(5e5, 7e6, 300.0), size=(10, 12, 8)), {}),
    "two elements": lambda: (deposit(elements=("au", "cu")), {}),
    "awkward name": lambda: (deposit(elements=(AWKWARD_NAME,)), {}),
    "no ore": lambda: (model_of({"au": np.zeros((2, 3, 4, 5))}), {}),
    "one realization": lambda: (deposit(realizations=1), {}),
    "one bench": lambda: (deposit(shape=(1, 12, 14), hills=False), {}),
    "one block": lambda: (model_of({"au": np.full((2, 1, 1, 1), 3)}), {}),
    "values only": lambda: (
        model_of(values=np.random.default_rng(0).normal(-200, 2000, (3, 4, 6, 7))),
        {},
    ),
    "stockpiles": lambda: (deposit(), STOCKED),
    "a last period on stock": lambda: (
        _CASES["one block"]()[0],
        {"economics": {"processes": {"mill": {"cut_off": {"au": 4.0}}}, "stockpiles": {"low": {}}}},
    ),
    "stocked values": lambda: (
        _CASES["values only"]()[0],
        {"economics": {"stockpiles": {"low": {}}}},
    ),
    "no capacity": lambda: (deposit(), {"schedule": None}),
}
EDGE_CASES = [name for name in _CASES if name not in ("usual", "rotated", "awkward name")]


@cache
def result_of(case):
    model, settings = _CASES[case]()
    return planned(model, **merged(SCHEDULED, settings))


def subject_of(case, design="stochastic", scenario=""):
    result = result_of(case)
    title = design.capitalize() + f" · {scenario}" * bool(scenario)
    return Subject(title, result.model, result.study, result, design)


def grades_of(model):
    """[realization, cell]."""
    return np.array([model.on_grid(grades) for grades in model.grades["au"]])


def values_of(tonnes, grades):
    """The economics of `study_of`, by hand: $9 a gram recovered, $9 to mill and $1 to mine."""
    return tonnes * (np.maximum(9 * grades - 9, 0) - 1)
