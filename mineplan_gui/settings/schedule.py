"""Settings that say how fast, and in what order, the phases are mined."""

from typing import Literal, Self

from pydantic import model_validator

from mineplan_gui.errors import InputError
from mineplan_gui.settings.fields import (
    Capacities,
    Number,
    Section,
    Switch,
    Whole,
    optional,
    setting,
)

_MOST_BENCHES = 10_000


class ScheduleSettings(Section):
    """The mining capacity, method and bench limits of the schedule."""

    mining_capacity: Capacities | None = optional(
        "Mining capacity",
        "t/period",
        "The most rock, ore and waste together, mined in a period. A list gives each period "
        "its own, and its last one repeats. With no capacity here or on a process "
        "there is no schedule and no NPV.",
    )
    discounting: Literal["end", "middle", "start"] = setting(
        "Discount from",
        "",
        "When in a period its cash counts: at the end, the middle or the start.",
        default="end",
    )
    method: Literal["sequential", "npv", "balanced"] = setting(
        "Method",
        "",
        "sequential: one phase after another, benches from the top. npv: several phases at once, "
        "for the greatest NPV. balanced: several at once, to keep the feed and total "
        "movement level.",
        default="sequential",
    )
    cut_off: Literal["break-even", "optimised"] = setting(
        "Cut-off",
        "",
        "break-even: a period mines no more ore than the processes take. optimised: it may mine "
        "more, so that they get the best of it and the rest is stocked or dumped; the rate of "
        "mining is searched for.",
        default="break-even",
    )
    max_change: Number | None = optional(
        "Rate change limit",
        "fraction of capacity",
        "The share of the mining capacity by which the tonnes mined may change from one period "
        "to the next, as a fraction: 0.2 is 20 %.",
        ge=0,
        le=1,
    )
    min_lead: Whole | None = optional(
        "Minimum lead",
        "benches",
        "An unfinished phase stays at least this many benches below every later phase. Left "
        "out, only the slopes hold a later phase back.",
        ge=0,
        le=_MOST_BENCHES,
    )
    max_lead: Whole | None = optional(
        "Maximum lead",
        "benches",
        "A phase is mined at most this many benches below the next phase. The sequential "
        "method only warns when it passes this.",
        ge=0,
        le=_MOST_BENCHES,
    )
    max_benches: Whole | None = optional(
        "Benches per period",
        "benches",
        "The most benches of one phase that are worked in a period, in whole or in part. The "
        "sequential method only warns when it passes this.",
        ge=1,
        le=_MOST_BENCHES,
    )
    time_limit: Number = setting(
        "Time limit",
        "s",
        "The longest that each schedule is searched for. A longer limit "
        "buys more work. The work is counted, so the schedule is the same on every run, unless a "
        "slow computer reaches the limit first.",
        default=10.0,
        gt=0,
        le=86_400,
    )
    bound: Switch = setting(
        "Bound on NPV",
        "",
        "Also find the most that any plan could be worth on these realizations, with any pit, "
        "phases and cut-offs, to show how much is left to gain. It changes no design.",
        default=False,
    )

    @property
    def for_designs(self) -> Self:
        """All that the designs and their schedules depend on."""
        return self.model_copy(update={"bound": False})

    @model_validator(mode="after")
    def _limits_agree(self) -> Self:
        if self.max_change is not None and self.mining_capacity is None:
            raise InputError(
                "The rate change limit is a share of the mining capacity, and there is none.",
                "Give schedule.mining_capacity, or clear schedule.max_change.",
                setting="schedule.max_change",
            )
        if self.max_lead is not None and self.max_lead < (self.min_lead or 0):
            raise InputError(
                f"No schedule can keep a lead of at least {self.min_lead} benches "
                f"(schedule.min_lead) and at most {self.max_lead}.",
                "Raise the maximum lead, or lower the minimum.",
                setting="schedule.max_lead",
            )
        return self
