"""Finding what format 1 did not store: flows, costs, contents and the shells' head grades."""

from dataclasses import replace

import numpy as np

from mineplan_gui.errors import InputError
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.phases.pit_by_pit import ShellBenches
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.cash_flow import plan_accounts
from mineplan_gui.progress import Progress
from mineplan_gui.project.file.schema import Fault
from mineplan_gui.project.scenarios import Project


def with_all_accounts(project: Project, progress: Progress) -> Project:
    """Each such plan is valued once more. Every figure that was stored stays as it is."""
    results = {key: _completed(result, progress) for key, result in project.results.items()}
    return replace(project, results=results)


def _completed(result: Result, progress: Progress) -> Result:
    mine, shells = Mine.of(result.model, result.study), result.shells
    try:
        stochastic, conventional = (_valued(d, mine, progress) for d in result.designs.values())
        if shells.metal and not shells.grade_tonnes:
            shells = replace(shells, grade_tonnes=ShellBenches(mine, shells.shell).grade_tonnes())
    except InputError as error:
        raise Fault("a result's settings do not fit its block model") from error
    return replace(result, shells=shells, stochastic=stochastic, conventional=conventional)


def _valued(design: Design, mine: Mine, progress: Progress) -> Design:
    stored = design.periods
    if design.contents and (stored is None or (stored.flows and stored.costs)):
        return design
    plan = design.plan(mine)
    # The kernels that value a plan take its benches on trust.
    if not np.array_equal(np.unique(plan.entries[0]), np.arange(len(plan.benches))):
        raise Fault("a schedule does not fit its phases")
    _, found, contents = plan_accounts(plan, progress)
    if stored is not None and found is not None:
        stored = replace(stored, flows=found.flows, costs=found.costs)
    return replace(design, periods=stored, contents=contents)
