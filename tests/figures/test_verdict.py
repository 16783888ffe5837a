from dataclasses import replace

import numpy as np
import pytest

from mineplan_gui.figures.drillholes import measures
from mineplan_gui.figures.drillholes.verdict import CAVEAT, Level, verdict
from mineplan_gui.model.drillholes import SHARE_COLUMN, Factor, Measured, Variogram, estimate_column
from tests.geostats import truths

COUNT = (14, 14, 6)


@pytest.fixture(scope="module")
def simulate(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("holes"), np.random.default_rng(0)
    gold = np.exp(0.8 * truths.gaussian_field(rng, (90, 70, 40), 0.2, count=COUNT))
    data = truths.drill(rng, {"au": gold}, folder, (45, 20))
    return lambda **settings: truths.simulated(data, folder, **settings)


@pytest.fixture(scope="module")
def model(simulate):
    return simulate()


def faults(model):
    return {each.topic: each.level for each in verdict(model).judgements if each.level}


def with_record(model, **parts):
    return replace(model, simulation=replace(model.simulation, **parts))


def with_estimate(model, factor):
    estimate = {estimate_column("au"): factor * model.etype_grades["au"]}
    return replace(model, columns={**model.columns, **estimate})


def test_a_good_simulation_is_sound_and_each_sentence_has_its_figure(model):
    found, ranks = verdict(model, {"au": "g/t"}), model.simulation.ranks["au"]
    assert found.headline == "Verdict on the simulation: sound. It passes every check."
    _, mean, held, *_, amounts, last = found.sentences
    simulated = model.grades["au"][:, np.isfinite(model.columns["distance to data"])].mean()
    assert f"average {simulated:.2f} g/t" in mean
    assert f"({model.simulation.populations[0].declustered_mean:.2f} g/t)" in mean
    assert f"{100 * np.mean((ranks > 0.1) & (ranks < 0.9)):.0f} % of {len(ranks)} grades" in held
    assert amounts == f"20 realizations rest on {len(model.simulation.composites.names)} holes."
    assert last == CAVEAT


@pytest.mark.parametrize(
    ("length", "failed"), [(2000, {"Variograms", "Held-out holes"}), (8, {"Variograms"})]
)
def test_a_wrong_variogram_by_hand_is_caught(simulate, length, failed):
    model = simulate(variogram={"au": {"sill": 1, "ranges": [length] * 3}})
    assert failed <= {topic for topic, level in faults(model).items() if level == Level.UNRELIABLE}
    assert verdict(model).headline.startswith("Verdict on the simulation: do not rely on it.")
    assert "Have it fitted" in " ".join(verdict(model).sentences)


@pytest.mark.parametrize(("pairs", "is_caught"), [(3000, True), (100, False)])
def test_a_good_fit_down_the_hole_does_not_hide_a_bad_one_across(pairs, is_caught):
    true = Variogram(0.1, 0.9, (40, 40, 300), 0, (40, 40, 300))
    measured = {}
    for name, direction, step, count in (("down", (0, 0, 1), 5, 5000), ("x", (1, 0, 0), 60, pairs)):
        lags = step * np.arange(1.0, 6.0)
        gammas = true.gamma(np.outer(lags, direction))
        measured[name] = Measured(np.array(direction), lags, gammas, np.full(5, count))
    factor = Factor("au", "", False, replace(true, ranges=(300, 300, 300)), False, measured, {})
    assert (measures.model_misfit(factor) > 0.2) == is_caught


@pytest.mark.parametrize(
    ("factor", "level", "words"),
    [
        (1.3, Level.UNRELIABLE, "23 % below"),
        (0.7, Level.UNRELIABLE, "43 % above"),
        (1.15, Level.CARE, "13 % below"),
        (1.05, Level.SOUND, "5 % below"),
    ],
)
def test_the_planners_own_estimate_is_compared(model, factor, level, words):
    found = verdict(with_estimate(model, factor))
    assert found.level == level
    assert f"{words} your estimate" in found.sentences[2]


def test_agreeing_with_kriging_is_enough_when_declustering_is_off(model):
    record = model.simulation
    weights = record.weights["au"] * record.composites.grades["au"] ** 0.6
    misled = with_record(model, weights={"au": weights})
    assert "Mean grade" not in faults(misled)
    assert "too uncertain for that gap to count" in verdict(misled).sentences[1]


def test_a_mean_far_from_both_fails_unless_it_is_only_diluted(model):
    halved = replace(with_estimate(model, 0.5), grades={"au": model.grades["au"] / 2})
    assert faults(halved) == {"Mean grade": Level.UNRELIABLE, "Trends": Level.CARE}
    shares = {SHARE_COLUMN: np.full(len(model.listed), 0.5)}
    assert not faults(replace(halved, columns={**halved.columns, **shares}))


def test_a_lost_trend_is_noticed(model):
    eastward = model.grid.indices(model.listed)[:, 0] / (COUNT[0] - 1)
    tilted = replace(model, grades={"au": model.grades["au"] * (0.3 + 1.4 * eastward)})
    assert faults(tilted)["Trends"] == Level.CARE
    assert "along x" in " ".join(verdict(tilted).sentences)


@pytest.mark.parametrize(("count", "level"), [(40, Level.SOUND), (None, Level.CARE)])
def test_a_low_coverage_counts_only_with_enough_composites(model, count, level):
    ranks = np.resize([0.05, 0.5, 0.5, 0.95, 0.5, 0.5, 0.01, 0.5, 0.5, 0.5], 9999)
    ranks = ranks[: len(model.simulation.composites)]
    ranks[count or len(ranks) :] = np.nan
    assert verdict(with_record(model, ranks={"au": ranks})).level == level


def test_a_lost_correlation_is_caught(model):
    parts = ("weights", "ranks", "held_out", "kriged")
    record = model.simulation
    assays = dict.fromkeys(("au", "cu"), record.composites.grades["au"])
    twin = with_record(
        model,
        composites=replace(record.composites, grades=assays),
        populations=(*record.populations, replace(record.populations[0], element="cu")),
        **{name: dict.fromkeys(assays, getattr(record, name)["au"]) for name in parts},
    )
    gold = model.grades["au"]
    assert not faults(replace(twin, grades={"au": gold, "cu": gold}))
    shuffled = np.random.default_rng(0).permuted(gold, axis=1)
    unrelated = replace(twin, grades={"au": gold, "cu": shuffled})
    assert faults(unrelated)["Correlation"] == Level.UNRELIABLE


def test_few_realizations_or_holes_call_for_care(model):
    few = replace(model, grades={"au": model.grades["au"][:5]})
    assert faults(few)["Amount of data"] == Level.CARE
    record = model.simulation
    for holes, level in ((19, Level.CARE), (4, Level.UNRELIABLE)):
        weights = record.weights["au"] * (record.composites.hole < holes)
        assert faults(with_record(model, weights={"au": weights}))["Amount of data"] == level


def test_a_hole_counts_as_one_draw():
    values, holes = np.repeat([1.0, 3.0], 50), np.repeat([0, 1], 50)
    assert measures.mean_and_error(values, np.ones(100), holes) == pytest.approx((2, 0.5**0.5))
