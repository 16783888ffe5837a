"""What holds of the terms of sale, the tax and closure in any study."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.planning import plainly
from tests.planning.building import deposit, merged, planned
from tests.planning.by_hand import A_BLOCK_A_PERIOD, statement, worked
from tests.planning.combinations import AT_PAR
from tests.planning.terms import Terms

QUICK = {"shells": {"factors": [0.4, 0.6, 0.8, 1.0, 1.4]}, "phases": {"count": 2}}
amounts = st.sampled_from([0.0, 700.0, 9e3, 8e4])
spending = st.fixed_dictionaries(
    {
        "initial_capital": amounts,
        "fixed_cost": st.sampled_from([0.0, 4e3]),
        "sustaining_capital": amounts | st.lists(amounts, min_size=1, max_size=9),
        "closure_cost": amounts,
        "tax": st.fixed_dictionaries(
            {"rate": st.sampled_from([0.3, 0.9]), "depreciation_periods": st.integers(1, 12)}
        ),
    }
)
points = st.dictionaries(
    st.sampled_from([0.0, 1.0, 2.5, 6.0]), st.sampled_from([0.9, 0.6, 0.3, 1.0]), min_size=1
)
sales = st.builds(
    lambda curve, above, cost, dilution: {
        "processes": {"mill": {"recovery": {"au": sorted(curve.items())}}},
        "penalties": {"cu": {"above": above, "cost": cost}},
        "dilution": dilution,
    },
    points,
    st.sampled_from([1.0, 0.0]),
    st.sampled_from([4.0, 0.0, 12.0]),
    st.sampled_from([0.0, 0.1]),
)
deposits = st.integers(0, 1000).map(lambda seed: deposit(seed, (4, 6, 7), 3, ("au", "cu")))


@settings(max_examples=30)
@given(st.lists(st.sampled_from([0, 1.5, 5, 20]), max_size=7), spending)
def test_tax_is_that_of_a_plain_loop(grades, economics):
    lines = statement(worked({"au": [*grades, 5]}, A_BLOCK_A_PERIOD, **economics))
    for name, wanted in Terms(economics).capital_and_tax(lines["operating_cash_flow"]).items():
        assert lines[name] == pytest.approx(list(wanted), abs=1e-6)


@settings(max_examples=10)
@given(deposits, sales)
def test_each_nested_shell_is_the_pit_of_its_own_price(model, economics):
    result = planned(model, economics=economics, **QUICK)
    shell = result.table("blocks")["shell"]
    for number, factor in ((2, 0.6), (5, 1.4)):
        prices = {"elements": {element: {"price": 10.0 * factor} for element in model.grades}}
        alone = planned(model, economics=economics | prices, shells={"factors": [1.0]})
        assert shell.between(1, number).equals(alone.table("blocks")["shell"] == 1)
    lower, upper = plainly.needs(model.grid, result.study.slopes).T
    for design in result.designs.values():
        assert not (
            (design.phase[lower] > 0) & model.rock[upper] & (design.phase[upper] == 0)
        ).any()


@settings(max_examples=10)
@given(deposits, sales, st.floats(0.3, 0.99))
def test_more_payable_never_lowers_the_pits_value(model, economics, payable):
    less, more = (
        planned(model, economics=economics | {"elements": {"au": {"payable": each}}}, **QUICK)
        for each in (payable, 1.0)
    )
    assert more.stochastic.worth >= less.stochastic.worth - 0.01
    assert (more.stochastic.phase > 0)[less.stochastic.phase > 0].all()


STOCKING = {
    "economics": {"processes": {"mill": {"capacity": 5e3}}, "stockpiles": {"low": {}}},
    "schedule": {"mining_capacity": 2e4, "cut_off": "optimised", "time_limit": 0.2},
}


@settings(max_examples=6)
@given(deposits, sales)
def test_the_grade_of_a_block_that_is_never_ore_changes_no_cash(model, economics):
    is_out = np.arange(len(model.listed)) % 3 == 0
    never = {"as_waste": {"column": "out", "values": 1}, "processes": {"mill": {"min_feed": 4e3}}}
    sections = merged(merged(STOCKING, QUICK), {"economics": merged(economics, never)})
    cash = []
    for grade in (0.0, 500.0):
        grades = model.grades | {"au": np.where(is_out, grade, model.grades["au"])}
        salted = dataclasses.replace(model, grades=grades, columns={"out": 1.0 * is_out})
        cash.append(planned(salted, **sections).table("cash_flow")["cash_flow"].tolist())
    assert cash[0] == pytest.approx(cash[1])


@settings(max_examples=10)
@given(deposits, sales, spending)
def test_a_flat_price_path_gives_the_plans_own_npv(model, economics, spent):
    sections = merged(STOCKING, {"economics": economics | spent, "risk": {"price_paths": AT_PAR}})
    result = planned(model, **sections, **QUICK)
    for npvs, design in zip(
        result.analyses["price_paths"].npvs, result.designs.values(), strict=True
    ):
        assert npvs[0] == pytest.approx(design.npv.realizations[:, 0], abs=0.01)


@settings(max_examples=12)
@given(deposits, sales, spending, st.sampled_from(["end", "middle", "start"]))
def test_the_final_shells_specified_npv_is_the_conventional_designs(model, economics, spent, when):
    economics = merged(economics | spent, {"processes": {"mill": {"capacity": 5e3}}})
    schedule = {"mining_capacity": 12e3, "discounting": when}
    result = planned(model, economics=economics, schedule=schedule, **QUICK)
    (npv,) = result.table("shells").query("factor == 1")["npv_specified"]
    assert npv == pytest.approx(result.summary()["designs"]["conventional"]["npv"]["etype"])
