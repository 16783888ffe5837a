"""Small results that between them use every line of the statement, each solved once."""

from dataclasses import replace
from functools import cache

import numpy as np

from tests.figures.subjects import SCHEDULED, STOCKED
from tests.planning.building import deposit, merged, model_of, planned

HOSTILE_CURRENCY = '=0"%;\\'
HOSTILE_NAMES = ("=1+1", "+SUM(A1)", "-2", "@A1", '"&A1&"')
_CHARGES = {
    "initial_capital": 4e5,
    "sustaining_capital": 1e4,
    "closure_cost": 2e5,
    "fixed_cost": 5e3,
    "tax": {"rate": 0.3, "depreciation_periods": 2},
}
_IN_FULL = {
    **_CHARGES,
    "currency": "A$",
    "royalty": 0.03,
    "dilution": 0.05,
    "elements": {
        "au": {"price": 400.0, "price_unit": "oz", "payable": 0.98, "selling_cost": 5.0},
        "cu": {"grade_unit": "%", "price": 200.0, "price_unit": "t", "product_grade": 25.0},
        "as": None,
    },
    "processes": {
        "mill": {"recovery": {"as": None}, "grade_limits": None},
        "leach": {"cost": 2.0, "recovery": {"au": 0.6}, "capacity": 2e3},
    },
    "penalties": {"as": {"above": 1.0, "cost": 0.5}},
    "class_column": "class",
    "as_waste": {"column": "class", "values": "Inferred"},
    "rock_column": "rock",
}


def _classed(model, classes=("Indicated", "Measured", "Inferred", "Measured", "")):
    places = np.arange(len(model.listed))
    columns = {"class": np.array(classes)[places % len(classes)], "rock": places // 3 % 2 + 1.0}
    return replace(model, columns=columns)


def _iron(price, price_unit, **terms):
    lens = deposit(elements=("fe",))
    sold = {"grade_unit": "%", "price": price, "price_unit": price_unit, "product_grade": 62.0}
    model = replace(lens, grades={"fe": np.minimum(15 * lens.grades["fe"], 60)})
    return model, {"economics": {"currency": "ZAR", "elements": {"fe": sold | terms}}}


def _values():
    return model_of(values=np.random.default_rng(0).normal(900, 3000, (3, 4, 6, 7)))


def _hostile():
    element, process, other, stockpile, _ = HOSTILE_NAMES
    processes = {name: {"cost": 9.0, "recovery": {element: 0.9}} for name in (process, other)}
    processes[process]["capacity"] = 1e4
    economics = {
        **_CHARGES,
        "currency": HOSTILE_CURRENCY,
        "processes": {"mill": None, **processes},
        "stockpiles": {stockpile: {"rehandling_cost": 0.1}},
        "class_column": "class",
    }
    model = _classed(deposit(elements=(element,)), HOSTILE_NAMES)
    return model, {"name": element, "economics": economics}


def _in_full(discounting):
    settings = {"economics": _IN_FULL, "schedule": {"discounting": discounting}}
    changes = merged(STOCKED, settings)
    # Merging drops a None, which must still take these from the plain study.
    changes["economics"]["elements"]["as"] = None
    changes["economics"]["processes"]["mill"]["recovery"]["as"] = None
    return _classed(deposit(elements=("au", "cu", "as"))), changes


_STUDIES = {
    "simple": lambda: (deposit(), {}),
    "in full": lambda: _in_full("end"),
    "from the middle": lambda: _in_full("middle"),
    "from the start": lambda: _in_full("start"),
    "small mill": lambda: (deposit(), {"economics": {"processes": {"mill": {"capacity": 1e4}}}}),
    "tax alone": lambda: (deposit(), {"economics": {"currency": "€", "tax": {"rate": 0.25}}}),
    "stripping first": lambda: (
        deposit(),
        {"schedule": {"mining_capacity": 4e3, "discounting": "middle"}, "phases": {"count": 1}},
    ),
    "barely repaid": lambda: (deposit(), {"economics": {"initial_capital": 7.5e5}}),
    "one realization": lambda: (deposit(realizations=1), {"economics": _CHARGES}),
    "product": lambda: _iron(40.0, "t product", payable=0.99),
    "dmtu": lambda: _iron(0.65, "dmtu"),
    "values": lambda: (_values(), {"economics": _CHARGES | {"initial_capital": 5e4}}),
    "values and a cost": lambda: (_values(), {"economics": {"mining_cost": 1.0}}),
    "hostile names": _hostile,
}
STUDIES = list(_STUDIES)


@cache
def studied(name):
    model, settings = _STUDIES[name]()
    sections = {key: SCHEDULED.get(key, {}) | settings.get(key, {}) for key in SCHEDULED}
    return planned(model, **settings | sections)
