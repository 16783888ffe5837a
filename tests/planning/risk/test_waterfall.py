import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from mineplan_gui.planning.economics.risk_measures import cvar
from mineplan_gui.planning.risk.waterfall import waterfall
from tests.planning.building import model_of, planned
from tests.planning.strategies import studies


def test_by_hand():
    """The east block pays only in the mean over realizations: 8,000 or −1,000."""
    grades = np.reshape([[5.0, 2.0], [0.5, 0.0]], (2, 1, 1, 2))
    result = planned(
        model_of({"au": grades}),
        economics={"discount_rate": 0.25},
        schedule={"mining_capacity": 1000.0, "discounting": "start"},
    )
    west_etype, west_mean, east_mean = 14_750, (35_000 - 1000) / 2, (8000 - 1000) / 2
    parts = west_etype, west_mean - west_etype, east_mean / 1.25, 0, west_mean + east_mean / 1.25
    assert waterfall(result) == pytest.approx(parts)


@settings(max_examples=25)
@given(studies())
def test_the_parts_join_the_two_forecasts(case):
    model, sections = case
    result = planned(model, **sections)
    npv = {name: design["npv"] for name, design in result.summary()["designs"].items()}
    start, valuation, *design, _ = waterfall(result)
    assert start + valuation == pytest.approx(npv["conventional"]["mean"], abs=1e-3)
    assert start + valuation + sum(design) == pytest.approx(npv["stochastic"]["mean"], abs=1e-3)


@settings(max_examples=25)
@given(st.lists(st.integers(-99, 99), min_size=1, max_size=12), st.floats(0.01, 1))
def test_cvar_is_the_worst_mean_under_capped_weights(outcomes, tail):
    count = len(outcomes)
    worst = linprog(outcomes, A_eq=[[1] * count], b_eq=[1], bounds=(0, 1 / (tail * count)))
    assert cvar(np.array(outcomes, float), tail) == pytest.approx(worst.fun, abs=1e-4)
