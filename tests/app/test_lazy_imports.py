from mineplan_gui.app import lazy_imports
from mineplan_gui.progress import Progress
from tests.figures.subjects import result_of


def test_a_lazy_function_takes_keyword_arguments():
    earlier = result_of("two elements")
    again = lazy_imports.run_scenario(
        earlier.model, earlier.study, progress=Progress(), earlier=earlier
    )
    assert again.stochastic is earlier.stochastic
