"""Every analysis, by the name under which a result and a project keep it."""

from mineplan_gui.planning.risk.analysis import Analysis
from mineplan_gui.planning.risk.cross_validation import CrossValidation
from mineplan_gui.planning.risk.mean_cvar_frontier import Appetite, RiskFrontier
from mineplan_gui.planning.risk.price_paths import PathValues, PriceScenarios
from mineplan_gui.planning.risk.probability_pit import ProbabilityPit
from mineplan_gui.planning.risk.sensitivity import Sensitivity

ANALYSES: dict[str, type[Analysis]] = {
    "probability_pit": ProbabilityPit,
    "cross_validation": CrossValidation,
    "sensitivity": Sensitivity,
    "appetite": Appetite,
    "frontier": RiskFrontier,
    "price_scenarios": PriceScenarios,
    "price_paths": PathValues,
}
