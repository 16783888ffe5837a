"""Where ore can go: processes and stockpiles, and what differs in them by rock type."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, field_validator

from mineplan_gui.settings.fields import (
    ByPeriod,
    Capacities,
    Interval,
    Number,
    Section,
    is_list,
    money,
    optional,
    setting,
)
from mineplan_gui.settings.recovery import Share

FEED_SETTINGS = ("min_feed", "cut_off", "grade_limits")  # of a process; no block value uses them


def _named(given: Any, example: str) -> Any:
    if not isinstance(given, Mapping):
        raise ValueError(f"The element is not named. Write it as {{ {example} }}.")
    return given


class Process(Section):
    """A destination for ore, such as a mill or a leach pad."""

    cost: Number | None = money(
        "Cost",
        "$/t",
        "The cost of processing a tonne of ore. Needed for a model of grades.",
        default=None,
    )
    recovery: dict[str, Share] = setting(
        "Recovery",
        "fraction",
        "The share of each element that the process recovers, from 0 to 1; or pairs of feed grade "
        "and recovery, joined by straight lines and level beyond the ends. An element that is "
        "left out is not recovered.",
        default={},
    )
    mass_yield: dict[str, Share] = setting(
        "Mass yield",
        "fraction",
        "In place of a recovery: the tonnes of an element's product from a tonne of feed, from 0 "
        "to 1; or pairs of feed grade and yield. The product never holds more metal than the feed.",
        default={},
    )
    capacity: Capacities | None = optional(
        "Capacity",
        "t/period",
        "The most ore that the process takes in a period. A list gives each period its own, and "
        "its last one repeats. No limit when left out.",
    )
    min_feed: ByPeriod | None = optional(
        "Minimum feed",
        "t/period",
        "The least ore that the process needs in a period. Its start-up and the last period may "
        "fall short. A list gives each period its own, and its last one repeats.",
    )
    cut_off: dict[str, ByPeriod] = setting(
        "Cut-off by hand",
        "grade",
        "The lowest grade in the ground that the mine sends straight to this process. Ore below "
        "it may be stocked and fed later; rock that does not pay is never fed. A list gives each "
        "period its own, and its last one repeats.",
        default={},
    )
    grade_limits: dict[str, Interval] = setting(
        "Feed grade limits",
        "grade",
        "The lowest and the highest mean grade of a period's feed. Ore is blended, stocked or "
        "dumped to keep them. The element may be a contaminant that is not sold.",
        default={},
    )

    @field_validator("cut_off", mode="before")
    @classmethod
    def _by_element(cls, given: Any) -> Any:
        """A table for each period says the same as a list for each element."""
        if is_list(given) and all(isinstance(each, dict) for each in given):
            return {name: [each.get(name, 0.0) for each in given] for e in given for name in e}
        return _named(given, "au = 1.2")

    @field_validator("grade_limits", mode="before")
    @classmethod
    def _limits_by_element(cls, given: Any) -> Any:
        return _named(given, "cu = [0.0, 0.7]")


class Stockpile(Section):
    """A heap of ore that waits for room at a process. It is perfectly mixed."""

    rehandling_cost: Number = money(
        "Rehandling cost", "$/t", "Paid on each tonne that is reclaimed.", default=0.0
    )
    capacity: Number | None = optional(
        "Capacity",
        "t",
        "The most that it holds at a period's end. No limit when left out.",
        gt=0,
    )
    min_grade: dict[str, Annotated[Number, Field(ge=0)]] = setting(
        "Lowest grade",
        "grade",
        "It takes ore of at least this grade in the ground that no richer stockpile takes. Rock "
        "that does not pay is never stocked. Left out, the range is chosen for the best NPV.",
        default={},
    )

    @field_validator("min_grade", mode="before")
    @classmethod
    def _by_element(cls, given: Any) -> Any:
        return _named(given, "au = 0.6")


class Treatment(Section):
    """One process's cost and recoveries for one rock type."""

    cost: Number | None = money(
        "Cost", "$/t", "The process's cost for this rock type.", default=None
    )
    recovery: dict[str, Share] = setting(
        "Recovery",
        "fraction",
        "The process's recovery of each element from this rock type: from 0 to 1, or pairs of "
        "feed grade and recovery.",
        default={},
    )
    mass_yield: dict[str, Share] = setting(
        "Mass yield",
        "fraction",
        "In place of a recovery: the tonnes of product from a tonne of this rock type, from 0 to "
        "1, or pairs of feed grade and yield.",
        default={},
    )


class Rock(Section):
    """A rock type's costs and recoveries, where they differ from the usual ones."""

    mining_cost: Number | None = money(
        "Mining cost", "$/t", "The cost of mining a tonne of this rock type.", default=None
    )
    processes: dict[str, Treatment] = setting(
        "Processes", "", "What differs in each process for this rock type.", default={}
    )
