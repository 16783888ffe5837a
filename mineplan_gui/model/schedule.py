"""Settings that say how fast, and in what order, the phases are mined."""

from typing import Literal

from mineplan_gui.model.fields import Capacities, Section, setting


class ScheduleSettings(Section):
    mining_capacity: Capacities | None = setting(
        "Mining capacity",
        "t/period",
        "The most rock, ore and waste together, mined in a period. A list gives each period "
        "its own, and its last one repeats. With no capacity here or on a process "
        "there is no schedule and no NPV.",
        default=None,
    )
    discounting: Literal["end", "middle", "start"] = setting(
        "Discount from",
        "",
        "When in a period its cash counts: at the end, the middle or the start.",
        default="end",
    )
    method: Literal["sequential"] = setting(
        "Method",
        "",
        "sequential: phases in order, benches from the top.",
        default="sequential",
    )
