"""Every analysis, by the name under which a result and a project keep it."""

from mineplan_gui.planning.risk.analysis import Analysis

ANALYSES: dict[str, type[Analysis]] = {}
