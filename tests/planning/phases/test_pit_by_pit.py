"""The stochastic design's pit-by-pit graph, against pits and schedules that are made otherwise."""

import numpy as np
import pytest

from mineplan_gui import ultimate_pit
from mineplan_gui.planning.phases.pit_by_pit import stochastic_graph
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.progress import Progress
from tests.planning.building import deposit, planned

MODEL = deposit(hills=False)
TIMED = {"economics": {"discount_rate": 0.1}, "schedule": {"mining_capacity": 40e3}}


def graph_of(result):
    return stochastic_graph(Mine.of(MODEL, result.study), result.stochastic.phase, Progress())


def test_each_pit_is_the_best_for_its_share_of_the_expected_gains():
    margins = 9.0 * MODEL.grades["au"].reshape(-1, *MODEL.grid.shape) - 9.0
    values, ore = 1000 * (np.maximum(margins, 0) - 1).mean(0), 1000 * (margins > 0).mean(0)
    result = planned(MODEL)
    graph = graph_of(result)
    assert len(set(graph.tonnes)) > 5
    assert not graph.npvs
    for place in (4, 11, 25, 39):
        scaled = np.minimum(values, values * (place + 1) / 40)
        pit = ultimate_pit(scaled, MODEL.grid.size, result.study.slopes.angle)
        found = graph.tonnes[place], graph.ore[place], graph.values[place]
        assert found == pytest.approx((1000 * pit.sum(), ore[pit].sum(), values[pit].sum()))


def test_the_cases_are_the_npvs_of_designs_that_end_at_that_pit():
    result = planned(MODEL, phases={"count": 3, "stochastic_pit": 14}, **TIMED)
    graph = graph_of(result)
    assert graph.tonnes[13] == result.stochastic.phases.tonnes.sum() < graph.tonnes[-1]
    assert graph.npvs["specified"][13] == pytest.approx(result.stochastic.npv.mean[0])
    by_benches = planned(MODEL, phases={"count": 1, "stochastic_pit": 30}, **TIMED).stochastic
    assert graph.npvs["worst"][29] == pytest.approx(by_benches.npv.mean[0])
    assert graph.npvs["best"][29] > graph.npvs["specified"][29] > graph.npvs["worst"][29]
