"""The analyses of risk follow the cut-offs and the stockpiles."""

import pytest

from tests.planning.building import deposit, merged, planned

PLAIN = {
    "economics": {"processes": {"mill": {"capacity": 8e3}}},
    "phases": {"count": 2},
    "schedule": {"mining_capacity": 5e4, "time_limit": 2},
    "risk": {
        "cross_validation": True,
        "folds": 2,
        "sensitivity": "fixed",
        "price_paths": {"table": [[1.0]], "given_as": "factors"},
    },
}
STOCKING = {
    "economics": {"stockpiles": {"low": {"rehandling_cost": 0.5}}},
    "schedule": {"cut_off": "optimised"},
}


@pytest.fixture(scope="module")
def results():
    return [planned(deposit(shape=(5, 9, 9)), **each) for each in (PLAIN, merged(PLAIN, STOCKING))]


def test_a_path_at_the_studys_price_gives_the_plans_npv(results):
    plain, stocking = results
    assert stocking.stochastic.worth > 1.03 * plain.stochastic.worth
    npvs = stocking.analyses["price_paths"].npvs[0, 0]
    assert npvs == pytest.approx(stocking.stochastic.npv.realizations[:, 0])


def test_cross_validation_keeps_the_gain_on_realizations_left_out(results):
    plain, stocking = (each.analyses["cross_validation"] for each in results)
    assert stocking.in_sample[1, 0].mean() == pytest.approx(results[1].stochastic.worth)
    assert stocking.held_out[-1, 1].mean() > 1.03 * plain.held_out[-1, 1].mean()


def test_sensitivity_moves_the_rehandling_cost_and_plans_each_case_with_its_stockpile(results):
    plain, stocking = (each.analyses["sensitivity"] for each in results)
    by_name = dict(zip(stocking.names, stocking.worths[..., 0], strict=True))
    assert by_name["Rehandling cost"][0] > by_name["Rehandling cost"][-1]
    assert (by_name["Price of au"] > plain.worths[plain.names.index("Price of au"), :, 0]).all()
