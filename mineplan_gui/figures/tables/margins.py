"""How much room a plan has, in a sentence each: in its prices, schedule and last phase."""

from mineplan_gui.figures.tables.outlook import Outlook
from mineplan_gui.figures.tables.table import Unit, money_for, unit_for
from mineplan_gui.model.phrases import listed
from mineplan_gui.model.units import element_label
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.settings.schema import specs

_MOST_PRICES = 2
_NOTICEABLE = 0.005  # of the NPV
_MUCH_ROCK = 0.15  # of the pit's
_LITTLE_VALUE = 0.03  # of what all the phases earn, discounted
_IN_SEQUENCE = {
    None: "and would not starve the plant",
    "starved": "but would starve the plant",
    "peak": "but would need a far larger fleet",
    "limits": "but may miss the schedule's limits",
}


def in_percent(share: float) -> str:
    """
    >>> in_percent(-0.0432), in_percent(0.257), in_percent(0.0001)
    ('4.3 %', '26 %', 'under 0.1 %')
    """
    percent = 100 * abs(share)
    return "under 0.1 %" if percent < 0.1 else f"{percent:.{int(percent < 9.95)}f} %"


def break_even_price(result: Result, name: DesignName, subject: str = "The plan") -> str:
    """Empty where there is no such price."""
    outlook = Outlook.of(result, name)
    if (change := outlook.price_change) is None:
        return ""
    sold = {key: each.price for key, each in result.study.economics.elements.items() if each.price}
    units = {spec.key: spec.unit for spec in specs(result.study)}
    prices = [
        f"{element_label(key)} at {float(f'{price * (1 + change):.3g}'):,g} "
        + units["economics", "elements", key, "price"]
        for key, price in sold.items()
    ]
    move = f"{in_percent(change)} {'lower' if change < 0 else 'higher'}"
    if len(prices) == 1:
        where = f"{prices[0]}, which is {move}"
    else:
        where = f"all prices {move}" + f" ({listed(prices)})" * (len(prices) <= _MOST_PRICES)
    subject += ", as designed," * outlook.has_ramps
    return f"{subject} breaks even with {where}."


def cost_of_balance(result: Result, name: DesignName, money: Unit) -> str:
    """Empty unless the schedule is balanced, and that costs something.

    It is known only for shells, and may even have the other sign once the pit is designed.
    """
    if Outlook.with_ramps(result, name):
        return ""
    design = result.designs[name]
    if design.schedule is None or (plain := design.schedule.sequential_npv) is None:
        return ""
    if (cost := plain - design.worth) <= _NOTICEABLE * abs(plain):
        return ""
    return (
        f"Balancing the schedule costs {money.with_name(cost)}: a sequential one would give "
        f"{money.with_name(plain)}, {_IN_SEQUENCE[design.schedule.sequential_fault]}."
    )


def lean_last_phase(result: Result, name: DesignName, money: Unit) -> str:
    """Empty unless it moves much rock for little of the NPV."""
    phases = result.designs[name].phases
    if (
        len(phases) < 2
        or phases.discounted is None
        or (earned := phases.discounted.mean).sum() <= 0
    ):
        return ""
    rock, last = float(phases.tonnes[-1]), float(earned[-1])
    share = rock / float(phases.tonnes.sum())
    if share < _MUCH_ROCK or last > _LITTLE_VALUE * earned.sum():
        return ""
    if money.text(abs(last)) == money.text(0.0):
        money = money_for(money.currency, last)
    outcome = f"{'earns only' if last > 0 else 'loses'} {money.with_name(abs(last))}"
    return (
        f"Phase {len(phases)}, the last, moves {unit_for('t', rock).with_name(rock)} "
        f"({in_percent(share)} of the rock) and {outcome}, discounted. The choice to mine it "
        "can wait."
    )
