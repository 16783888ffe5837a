"""Finding the flows of a result that was stored without them, as all were in format 1."""

from dataclasses import replace

import numpy as np

from mineplan_gui.errors import InputError
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.cash_flow import plan_accounts
from mineplan_gui.progress import Progress
from mineplan_gui.project.file.schema import Fault
from mineplan_gui.project.scenarios import Project


def with_flows(project: Project, progress: Progress) -> Project:
    """Each such plan is valued once more. Every figure that was stored stays as it is."""
    results = {key: _completed(result, progress) for key, result in project.results.items()}
    return replace(project, results=results)


def _completed(result: Result, progress: Progress) -> Result:
    try:
        stochastic, conventional = (_valued(d, result, progress) for d in result.designs.values())
    except InputError as error:
        raise Fault("a result's settings do not fit its block model") from error
    return replace(result, stochastic=stochastic, conventional=conventional)


def _valued(design: Design, result: Result, progress: Progress) -> Design:
    if not (design.schedule and design.periods) or design.periods.flows:
        return design
    plan, bench = design.plan(Mine.of(result.model, result.study)), design.schedule.bench
    # The kernels that value a plan take its benches on trust.
    if not np.array_equal(np.unique(bench), np.arange(len(plan.benches))):
        raise Fault("a schedule does not fit its phases")
    _, periods = plan_accounts(plan, progress)
    assert periods is not None
    return replace(design, periods=replace(design.periods, flows=periods.flows))
