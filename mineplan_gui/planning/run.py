"""Running a study on a model: both designs, and then the analyses that it asks for."""

from collections.abc import Callable
from dataclasses import replace

from mineplan_gui.geometry.phase_surfaces import PhaseSurfaces
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.parallel.workers import Threads, Workers
from mineplan_gui.planning.both_designs import design_both
from mineplan_gui.planning.bound.npv_bound import NpvBound
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit_design.pit_designs import PitDesigns
from mineplan_gui.planning.result import Analysis, Result
from mineplan_gui.planning.risk.cross_validation import CrossValidation
from mineplan_gui.planning.risk.mean_cvar_frontier import MeanCvarBound, MeanCvarFrontier
from mineplan_gui.planning.risk.price_paths import PricePathValues
from mineplan_gui.planning.risk.price_scenarios import PriceScenarios
from mineplan_gui.planning.risk.probability_pit import ProbabilityPit
from mineplan_gui.planning.risk.sensitivity import Sensitivity
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study

# By the name under which a result, its summary and a project keep each.
ANALYSES: dict[str, type[Analysis]] = {
    "probability_pit": ProbabilityPit,
    "cross_validation": CrossValidation,
    "sensitivity": Sensitivity,
    "appetite": MeanCvarBound,
    "frontier": MeanCvarFrontier,
    "price_scenarios": PriceScenarios,
    "price_paths": PricePathValues,
    "bound": NpvBound,
    "pit_design": PitDesigns,
}


def run_scenario(
    model: BlockModel,
    study: Study,
    progress: Progress,
    earlier: Result | None = None,
    workers: Workers | None = None,
    preview: Callable[[Result], None] | None = None,
    surfaces: PhaseSurfaces | None = None,
) -> Result:
    """The one path that the window, the command line and Python share.

    Ahead of a search for phases, `preview` is given a result with the pits and shells as solved.
    `surfaces` are the planner's own phases, if the study names any.
    """
    earlier = earlier if earlier and earlier.model is model else None
    # A file may have changed, though the settings that name it have not.
    is_reread = earlier and earlier.surfaces and surfaces and earlier.surfaces is not surfaces
    lender = None if is_reread else earlier
    asked = {name: kind for name, kind in ANALYSES.items() if kind.inputs(study) is not None}
    kept: dict[str, Analysis] = {
        name: analysis
        for name, analysis in (lender.analyses.items() if lender else ())
        if lender and name in asked and analysis.inputs(lender.study) == analysis.inputs(study)
        if analysis.may_be_kept(study)
    }
    due = [name for name in asked if name not in kept]
    for name in due:
        asked[name].check(study)
    mine, share = Mine.of(model, study, surfaces), 1 / (len(due) + 1)
    if lender and lender.study.design_settings == study.design_settings:
        result = replace(lender.with_analyses({}), study=study)
    else:
        result = design_both(mine, progress.part(0.0, share), earlier, preview)
    for place, name in enumerate(due, 1):
        part = progress.part(place * share, (place + 1) * share)
        old = lender.analyses.get(name) if lender else None
        carried = old.carried_to(result, lender, mine, part) if lender and old else None
        kept[name] = carried or asked[name].of(result, mine, workers or Threads(), part)
    return result.with_analyses({name: kept[name] for name in asked})
