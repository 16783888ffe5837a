import numpy as np
import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.planning.risk.price_paths import PricePathValues, simulate_paths
from mineplan_gui.planning.risk.price_scenarios import PriceScenarios
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.planning.verification import check_result
from mineplan_gui.progress import Progress
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.risk import PricePaths
from tests.planning.building import deposit, model_of, planned, study_of


def row_of(*realizations):
    """Blocks of 1,000 t side by side. At the study's price, a tonne's margin is 9 × grade − 9."""
    return model_of({"au": np.array(realizations, float)[:, None, None, :]})


def test_by_hand_a_block_pays_over_the_scenarios_and_not_at_the_study_price():
    model = row_of([1.0, 3.0], [1.0, 1.0])
    prices = {"price_factors": [0.5, 2.0], "price_weights": [3, 1]}
    result = run_scenario(model, study_of(model, economics=prices), Progress(), planned(model))
    assert (result.stochastic.phase > 0).tolist() == [True, True]
    assert (result.conventional.phase > 0).tolist() == [False, True]
    # The first block is worth -1 or 8 $/t. The second: 3.5 or -1 when low, and 44 or 8 when high.
    stated = result.summary()
    scenarios = stated["risk"]["price_scenarios"]
    assert scenarios["stochastic"]["value"]["by_scenario"] == pytest.approx([250, 34_000])
    assert scenarios["stochastic"]["value"]["weighted"] == pytest.approx(8687.5)
    assert scenarios["conventional"]["value"]["weighted"] == pytest.approx(7437.5)
    assert [each["expected_value"] for each in stated["designs"].values()] == [7000, 8000]
    assert result.stochastic.quality.bound[-1] == pytest.approx(8000)
    assert {check.outcome for check in check_result(result, Progress())} == {"passed"}


def test_the_phases_are_designed_for_the_scenarios_too():
    # The first block leads by 8 $/t to 7.1, but in the scenario it trails by 26 to 27.6.
    model = model_of(
        {"au": np.array([[[[2.0, 0.0]]]]), "cu": np.array([[[[0.0, 1.9]]]])},
    )
    own = {"elements": {"cu": {"price_factors": [2.2]}}, "price_factors": [2.0]}
    assert planned(model, phases={"count": 2}).stochastic.phase.tolist() == [1, 2]
    assert planned(model, phases={"count": 2}, economics=own).stochastic.phase.tolist() == [2, 1]


def test_one_scenario_at_the_study_price_changes_nothing():
    model, schedule = deposit(), {"mining_capacity": 1e5}
    plain = planned(model, schedule=schedule)
    result = planned(model, schedule=schedule, economics={"price_factors": [1.0]})
    assert np.array_equal(result.stochastic.phase, plain.stochastic.phase)
    npvs = [design.npv.realizations[:, 0] for design in plain.designs.values()]
    assert result.analysis(PriceScenarios).npvs[:, 0] == pytest.approx(np.array(npvs))


@pytest.mark.parametrize(
    ("economics", "setting"),
    [
        ({"price_factors": [1, 2], "price_weights": [1]}, "price_weights"),
        ({"price_weights": [1]}, "price_weights"),
        (
            {"price_factors": [1], "elements": {"au": {"price_factors": [1, 2]}}},
            "elements.au.price_factors",
        ),
        ({"price_factors": [80, 120]}, "price_factors"),
        ({"price_factors": [1] * 21}, "price_factors"),
    ],
)
def test_scenarios_that_do_not_fit_are_refused(economics, setting):
    with pytest.raises(InputError) as raised:
        study_of(row_of([1.0]), economics=economics)
    assert raised.value.setting == f"economics.{setting}"


def test_by_hand_the_cut_off_follows_the_price_within_the_mill():
    # Two benches of two blocks, a bench a period; the mill takes one and a half blocks.
    model = model_of({"au": np.array([[[[4.0, 1.25]], [[2.0, 0.8]]]])})
    result = planned(
        model,
        economics={"processes": {"mill": {"capacity": [1500, 2000]}}, "fixed_cost": 100.0},
        phases={"count": 1},
        schedule={"mining_capacity": 2000},
        risk={"price_paths": {"table": [[20, 5], [5]]}},
    )
    # At $20 the top bench gives 1,000 t at 27 $/t and 500 t at 5.4; at $5 it gives nothing.
    # At $5 the lower bench gives 1,000 t at 9 $/t. Each period costs 2,100.
    wanted = [27_600 / 1.1 + 6900 / 1.21, -2100 / 1.1 + 6900 / 1.21]
    assert result.analysis(PricePathValues).npvs[0, :, 0] == pytest.approx(wanted)


@pytest.mark.parametrize(("element", "method"), [(None, "sequential"), ("cu", "npv")])
def test_a_level_path_gives_what_the_ledger_gives_at_that_price(element, method):
    factors = [0.6, 1.0, 1.7]
    economics = {
        "price_factors": factors,
        "elements": {"au": {"selling_cost": 0.5, "price_factors": [1, 1, 1] if element else None}},
        "processes": {
            "mill": {"capacity": 2e4},
            "heap": {"cost": 3.0, "recovery": {"au": 0.5}, "capacity": 1.5e4},
        },
        "royalty": 0.03,
        "dilution": 0.1,
        "ore_loss": 0.05,
        "depth_cost": 0.1,
        "initial_capital": 1e4,
        "fixed_cost": 500.0,
    }
    paths = {"table": [[f] for f in factors], "given_as": "factors", "element": element}
    model = deposit(elements=("au", "cu"), shape=(5, 9, 9))
    sections = {"schedule": {"method": method, "time_limit": 1}, "phases": {"count": 2}}
    result = planned(model, economics=economics, risk={"price_paths": paths}, **sections)
    npvs = result.analysis(PricePathValues).npvs
    assert npvs == pytest.approx(result.analysis(PriceScenarios).npvs)
    assert npvs[1, 1] == pytest.approx(result.conventional.npv.realizations[:, 0])


def test_simulated_paths_have_the_stated_mean_volatility_and_reversion():
    paths = PricePaths(count=5000, volatility=0.2, reversion=0.3)
    factors = simulate_paths(paths, 12)
    logs = np.log(factors)
    slope = np.polyfit(logs[:, -2], logs[:, -1], 1)[0]
    assert factors.mean(axis=0) == pytest.approx(1, abs=0.005)
    assert slope == pytest.approx(0.7, abs=0.04)
    assert (logs[:, -1] - 0.7 * logs[:, -2]).std() == pytest.approx(0.2, abs=0.01)
    assert np.array_equal(simulate_paths(paths, 5), factors[:, :5])
    assert not np.array_equal(simulate_paths(paths.model_copy(update={"seed": 2}), 12), factors)


def test_paths_keep_their_worth_in_another_price_unit():
    study = study_of(row_of([1.0]), risk={"price_paths": {"table": [[10, 12]]}})
    changed = with_values(study, {("economics", "elements", "au", "price_unit"): "kg"})
    assert changed.risk.price_paths.table == ((10_000, 12_000),)


def test_paths_of_prices_must_say_whose_they_are():
    model = deposit(elements=("au", "cu"), shape=(3, 5, 5))
    for paths in ({"table": [[10.0]]}, {"simulate": True, "element": "ag"}):
        with pytest.raises(InputError) as raised:
            planned(model, schedule={"mining_capacity": 1e4}, risk={"price_paths": paths})
        assert raised.value.setting == "risk.price_paths.element"
