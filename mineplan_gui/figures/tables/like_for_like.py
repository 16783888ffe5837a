"""In what the two designs were not treated alike, which a reader must know before any figure."""

import numpy as np

from mineplan_gui.planning.result import Result
from mineplan_gui.settings.phases import STOCHASTIC_PITS


def is_unlike(result: Result) -> bool:
    """Whether their phases differ in number, or in whether they were chosen for NPV."""
    return _unlike_phases(result) is not None


def unlike_treatment(result: Result) -> list[str]:
    """No sentence where they were treated alike."""
    by_hand, in_phases = _by_hand(result), _unlike_phases(result)
    if not in_phases:
        return by_hand
    reason, remedy = in_phases
    if np.array_equal(result.stochastic.phase > 0, result.conventional.phase > 0):
        effect = "The pits are the same, so any difference in NPV comes from phases and schedule"
    else:
        effect = "Part of any difference in NPV comes from that"
    return [f"The designs were not treated alike: {reason}.", f"{effect}{remedy}.", *by_hand]


def _unlike_phases(result: Result) -> tuple[str, str] | None:
    """The reason, and the end of a sentence with its remedy. Phases tell only in an NPV."""
    phases, economics = result.study.phases, result.study.economics
    stochastic, conventional = (len(design.phases) for design in result.designs.values())
    if not (result.has_schedule and economics.discount_rate and stochastic and conventional):
        return None
    if result.surfaces:  # the plan that they have, against what the settings give
        return None
    is_plain = not (
        phases.shells or phases.sizing == "npv" or result.is_widened or phases.is_steered
    )
    remedy = "; set Phase sizes to Best NPV to compare like with like" * is_plain
    if stochastic != conventional:
        counted = f"{conventional} phase{'s' * (conventional > 1)}"
        return f"the conventional one has {counted} and the stochastic one {stochastic}", remedy
    if not is_plain or stochastic == 1:
        return None
    sized = "filled to their limits" if phases.has_limits else "of equal tonnage"
    return (
        f"the conventional phases were grouped for NPV, and the stochastic ones are {sized}",
        remedy,
    )


def _by_hand(result: Result) -> list[str]:
    phases, sentences = result.study.phases, []
    for_npv = phases.final_pit == "npv" and result.has_schedule
    if shell := phases.pit_by_hand("conventional"):
        factor = result.shells.factors[shell - 1]
        if phases.stochastic_pit:
            other = ""
        elif for_npv:
            other = ", while the stochastic pit was chosen for NPV"
        else:
            is_alike = factor == 1 or result.study.economics.price_factors
            other = "" if is_alike else ", while the stochastic pit is for factor 1"
        picked = "pit and its phases were" if phases.shells else "pit was"
        verb = "began as" if result.is_widened else "is"
        sentences.append(
            f"The conventional {picked} picked by hand: it {verb} shell {shell}, at revenue factor "
            f"{factor:g}{other}."
        )
        if phases.shells and phases.is_steered:
            sentences.append("So only the stochastic phases start and advance as you asked.")
    if phases.stochastic_pit:
        chosen = "was chosen for NPV" if for_npv else "is the ultimate one"
        other = "" if shell or result.surfaces else f", while the conventional pit {chosen}"
        sentences.append(
            f"The stochastic pit was picked by hand: it is number {phases.stochastic_pit} of its "
            f"{STOCHASTIC_PITS} nested pits{other}."
        )
    return sentences
