import subprocess
import sys

import numpy as np
import pytest

from mineplan_gui.errors import Cancelled, InputError
from mineplan_gui.progress import Progress
from mineplan_gui.solver.networkx_reference import (
    SINK,
    SOURCE,
    cone_arcs,
    paper_graph,
)
from tests.solver.small_models import Slope, reference_pit


def test_the_graph_has_the_papers_five_elements():
    arcs = cone_arcs(np.zeros((2, 1, 1), int), (10, 10, 10), [[(0, 45)]])
    graph = paper_graph(np.reshape([5, -2, -1, 0], (2, 2, 1, 1)), arcs)
    assert set(graph) == {SOURCE, SINK, 0, 1, 2, 3}
    assert {(tail, head): data for tail, head, data in graph.edges(data=True)} == {
        (SOURCE, 0): {"capacity": 5},
        (1, SINK): {"capacity": 2},
        (2, SINK): {"capacity": 1},
        **{arc: {} for arc in [(0, 1), (2, 3), (0, 2), (2, 0), (1, 3), (3, 1)]},
    }


@pytest.mark.parametrize(("loss", "mined"), [(-0.3, False), (-0.29999999, True), (-1e30, False)])
def test_decimals_add_exactly(loss, mined):
    values = np.reshape([0.1, 0.2, loss], (3, 1, 1, 1))
    assert reference_pit(values, *Slope()).item() == mined


@pytest.mark.parametrize("values", [np.ones((2, 2, 2)), np.full((1, 1, 1, 1), np.nan)])
def test_unusable_values_are_refused(values):
    with pytest.raises(InputError, match="realization, z, y, x"):
        reference_pit(values, *Slope())


def test_the_cut_itself_can_be_cancelled():
    def listener(stage, _fraction):
        if stage.startswith("Cutting"):
            progress.cancel()

    progress = Progress(listener)
    with pytest.raises(Cancelled) as raised:
        reference_pit(np.arange(-9, 9).reshape(2, 3, 3, 1), *Slope(), progress)
    assert any(entry.name == "minimum_cut" for entry in raised.traceback)


def test_networkx_is_loaded_only_when_used():
    code = "import sys, mineplan_gui.solver.networkx_reference; sys.exit('networkx' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
