"""A design: a pit in phases, scheduled once and then valued in every realization."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mineplan_gui.arrays import Floats, Ints, freeze
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.accounts import Accounts, RiskProfile, net_present_value
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.cash_flow import plan_accounts
from mineplan_gui.planning.schedule.contents import Contents
from mineplan_gui.planning.schedule.methods import plan_benches
from mineplan_gui.planning.schedule.plan import Benches, Plan, Schedule
from mineplan_gui.planning.schedule.statement import Case, Statement
from mineplan_gui.planning.schedule.workability import plan_warnings, sequential_fault
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study


@dataclass(frozen=True, eq=False)
class PhaseQuality:
    """How good and how mineable each phase is.

    No pit of the tonnes mined by a phase's end has more expected value than `bound`, which is read
    from the line through `bound_tonnes` and `bound_values`.
    `narrow` is the phase's tonnes that lack the width asked for.
    `npv_without_width` is the mean NPV before the phases were widened; None if they were not.
    """

    bound: Floats
    narrow: Floats
    pieces: Ints
    npv_without_width: float | None
    bound_tonnes: Floats
    bound_values: Floats

    def summary(self, index: int) -> dict[str, Any]:
        return {
            "cumulative_bound": float(self.bound[index]),
            "narrow_tonnes": float(self.narrow[index]),
            "pieces": int(self.pieces[index]),
        }


@dataclass(frozen=True, eq=False)
class Design:
    """A pit in phases, with its schedule and its accounts.

    `phase` has an entry per cell, from 1; air and the unmined have 0. Without a capacity there is
    no schedule and there are no `periods`; an empty pit has no schedule either.
    """

    phase: Ints
    phase_blocks: Ints
    phases: Accounts
    periods: Accounts | None
    capital: float = 0.0
    schedule: Schedule | None = None
    quality: PhaseQuality | None = None
    contents: Contents | None = None

    def __post_init__(self) -> None:
        freeze(self.phase, self.phase_blocks)

    @property
    def period(self) -> Ints | None:
        """Each cell's, for drawing."""
        return self.schedule.cell_period if self.schedule else None

    @property
    def npv(self) -> RiskProfile | None:
        discounted = self.periods.discounted if self.periods is not None else None
        return discounted and RiskProfile(net_present_value(discounted.rows, self.capital)[:, None])

    @property
    def outcomes(self) -> RiskProfile:
        """NPV, or else undiscounted value."""
        return self.npv or self.phases.cash.total()

    @property
    def worth(self) -> float:
        """Mean NPV, or else expected value."""
        return float(self.outcomes.mean[0])

    @property
    def metal(self) -> dict[str, RiskProfile]:
        """All that is recovered: as scheduled, or else all that its ore would give."""
        return (self.periods or self.phases).total().metal

    @property
    def narrow_share(self) -> float:
        """Of its rock, that which lacks the mining width that was asked for."""
        narrow = self.quality.narrow.sum() if self.quality else 0.0
        return float(narrow and narrow / self.phases.tonnes.sum())

    def statement(self, study: Study, case: Case) -> Statement | None:
        """Under the study that it was made for. None without a schedule."""
        calendar = Calendar.of(study)
        if not (calendar and self.schedule and self.periods):
            return None
        return Statement.of(self.periods, calendar, study.economics, case)

    def plan(self, mine: Mine) -> Plan:
        """Its fixed plan, to be valued in this mine: under other prices, or other realizations."""
        benches = Benches.of(mine, self.phase)
        return Plan(mine.orebody, benches, self.schedule, Calendar.of(mine.study))

    def summary(self) -> dict[str, Any]:
        phases, npv = self.phases, self.npv
        return {
            "blocks": int(self.phase_blocks.sum()),
            "tonnes": float(phases.tonnes.sum()),
            "etype_value": float(phases.cash.etype.sum()),
            "expected_value": float(phases.cash.mean.sum()),
            "npv": npv and {name: float(value[0]) for name, value in npv.statistics().items()},
            "schedule_gap": self.schedule and self.schedule.gap,
            "npv_without_width": self.quality and self.quality.npv_without_width,
            "phases": [
                {
                    "blocks": int(self.phase_blocks[index]),
                    "tonnes": float(phases.tonnes[index]),
                    "ore_tonnes": float(phases.ore.mean[index]),
                    "expected_value": float(phases.cash.mean[index]),
                    **(self.quality.summary(index) if self.quality else {}),
                }
                for index in range(len(phases))
            ],
        }


def design_from_phases(mine: Mine, phase: Ints, name: DesignName, progress: Progress) -> Design:
    """Schedule and value them. `phase` numbers each cell's from 1, with no number left out."""
    benches, calendar = Benches.of(mine, phase), Calendar.of(mine.study)
    plan = Plan(mine.orebody, benches, None, calendar)
    if calendar and len(benches):
        plan = plan_benches(mine, benches, calendar, name, progress.part(0.0, 0.9))
    phases, periods, contents = plan_accounts(plan, progress)
    blocks = np.bincount(benches.phase, np.diff(benches.starts)).astype(np.int64)
    if (schedule := plan.schedule) and periods:
        warnings = plan_warnings(mine.study, plan, periods, name, progress)
        schedule = replace(schedule, warnings=(*schedule.warnings, *warnings))
    return Design(phase, blocks, phases, periods, plan.capital, schedule, contents=contents)


def sequential_npv(mine: Mine, phase: Ints, name: DesignName, progress: Progress) -> float:
    """What the design's own planner would read from the sequential schedule, overflow and all."""
    npv = _in_sequence(mine, phase, name, progress).npv
    return float(npv.believed(name)[0]) if npv else 0.0


def with_cost_of_balance(
    mine: Mine, design: Design, name: DesignName, progress: Progress
) -> Design:
    """A balanced design, told what its phases would give in sequence. Any other is unchanged."""
    calendar = Calendar.of(mine.study)
    if not (calendar and design.schedule and mine.study.schedule.method == "balanced"):
        return design
    plain = _in_sequence(mine, design.phase, name, progress)
    assert plain.schedule
    assert plain.periods
    fault = sequential_fault(mine.study, calendar, plain.schedule, plain.periods, name)
    schedule = replace(design.schedule, sequential_npv=plain.worth, sequential_fault=fault)
    return replace(design, schedule=schedule)


def _in_sequence(mine: Mine, phase: Ints, name: DesignName, progress: Progress) -> Design:
    schedule = mine.study.schedule.model_copy(update={"method": "sequential"})
    plain = mine.under(mine.study.model_copy(update={"schedule": schedule}))
    return design_from_phases(plain, phase, name, progress)
