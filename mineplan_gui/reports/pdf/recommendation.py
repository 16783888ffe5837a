"""Which scenario and design the report puts forward, and the words for that.

A higher price always gives a higher NPV, and so does a larger mill that costs nothing. So scenarios
are ranked only where all that differs between them is the planner's to choose.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mineplan_gui.figures.concerns.of_the_pit import doubts_of_model
from mineplan_gui.figures.shown_designs import design_phrase
from mineplan_gui.figures.summary import headline, lead_with_ramps, measure
from mineplan_gui.figures.tables.findings import money_unit, own_design
from mineplan_gui.figures.tables.margins import in_percent
from mineplan_gui.figures.tables.outlook import Outlook
from mineplan_gui.model.phrases import listed
from mineplan_gui.planning.comparison import compare_worth
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.lettering import REGULAR, fitted, printable
from mineplan_gui.settings.schema import Key, specs

_SMALL_LEAD = 0.02  # of the leader's worth
_MARGINAL = 0.2  # a chance of loss
_OFTEN = 2 / 3  # of the realizations
_WIDEST_NAME = 28  # in ems
_LONGEST_LABEL = 60
_MOST_LABELS = 3


@dataclass(frozen=True)
class Recommendation:
    """The scenario put forward, its `rivals` from the best down, and those that are not ranked.

    Each of the `unranked` has the labels of the assumptions that set it apart.
    """

    chosen: Chapter
    rivals: Sequence[Chapter]
    unranked: Sequence[tuple[Chapter, Sequence[str]]]

    @classmethod
    def among(cls, chapters: Sequence[Chapter]) -> Recommendation:
        """The first scenario that is up to date gives the assumptions."""
        base = next((each for each in chapters if not each.is_stale), chapters[0])
        apart = [(each, _other_assumptions(base, each)) for each in chapters]
        alike = (each for each, labels in apart if not labels)
        chosen, *rivals = sorted(alike, key=lambda each: (-each.design.worth, each.is_stale))
        return cls(chosen, rivals, [(each, labels) for each, labels in apart if labels])

    @property
    def advice(self) -> str:
        """In one sentence."""
        chosen, result = self.chosen, self.chosen.result
        name, worth = short_name(chosen), money_unit(result).with_name(chosen.design.worth)
        if chosen.scenario.placeholders:
            return "Do not decide on these figures yet: some of their settings are placeholders."
        if any(doubts_of_model(result)):
            return "Do not decide on these figures yet: the model that they rest on is in doubt."
        assumed = f"the assumptions of “{name}”" if self.unranked else "these assumptions"
        if not len(chosen.design.phases):
            return f"Do not mine on {assumed}: no pit pays."
        if chosen.design.worth <= 0:
            return f"Do not mine on {assumed}: the {measure(result)} is {worth}."
        is_own = result.is_own(chosen.leader)
        what = "your own design" if is_own else design_phrase(result, chosen.leader)
        what += f" of “{name}”" * bool(self.rivals)
        outlook, as_designed = Outlook.of(result, chosen.leader), ""
        designed = money_unit(result).with_name(outlook.worth)
        if outlook.worth <= 0:
            return (
                f"Do not mine {what} as it is drawn: with benches and ramps its {measure(result)} "
                f"is {designed}, though its shells give {worth}."
            )
        if outlook.has_ramps:
            worth, as_designed = f"{worth} ({designed} with benches and ramps)", " as designed"
        marginal = f"The case for {what} is marginal: its {measure(result)} is {worth}, but"
        if outlook.losses >= _MARGINAL * (count := len(outlook.worths)):
            how_often = f"{outlook.losses:,} of {count:,} realizations"
            return f"{marginal}{as_designed} it loses money in {how_often}."
        if outlook.is_thin and (change := outlook.price_change):
            fall = f"a fall in prices of {in_percent(change)}"
            return f"{marginal}{as_designed} {fall} would take it all."
        take = f"On {assumed}, take" if self.unranked and not self.rivals else "Take"
        return f"{take} {what} forward: its {measure(result)} is {worth}."

    def reasons(self) -> Iterator[str]:
        """A paragraph on the scenarios, and one on the designs; either may be empty."""
        yield " ".join(self._among_scenarios())
        yield " ".join(_between_designs(self.chosen))

    def _among_scenarios(self) -> Iterator[str]:
        result, worth = self.chosen.result, self.chosen.design.worth
        if self.rivals:
            second = self.rivals[0]
            lead, money = worth - second.design.worth, money_unit(result)
            among = f"Of the {len(self.rivals) + 1} scenarios with the same assumptions"
            if money.text(lead) == money.text(0.0):
                yield f"{among}, this ties with “{short_name(second)}”."
            else:
                yield (
                    f"{among}, this has the highest {measure(result)}, "
                    f"{money.with_name(lead)} above “{short_name(second)}”."
                )
                if lead < _SMALL_LEAD * abs(worth):
                    yield "That lead is small, so other grounds may decide."
        if self.unranked:
            count = len(self.unranked)
            others = "One other scenario rests" if count == 1 else f"{count} other scenarios rest"
            yield f"{others} on different assumptions, and so cannot be ranked with this one."
            if not self.rivals:
                yield "This one is the base case, and need not be the best."


def _between_designs(chapter: Chapter) -> Iterator[str]:
    result = chapter.result
    if not result.has_pit:
        return
    if not chapter.has_two_designs:
        if chapter.scenario.placeholders:
            yield headline(result)
        return
    yield headline(result)
    worth = compare_worth(result)
    pair = worth.read("same")
    lead = (pair.stochastic - pair.conventional) * (1 if chapter.leader == "stochastic" else -1)
    wins = worth.stochastic_wins if chapter.leader == "stochastic" else worth.conventional_wins
    if lead < 0:
        yield "The stochastic design is still put forward, as the study asks for that aim."
    elif 0 < lead < _SMALL_LEAD * abs(chapter.design.worth):
        yield "That lead is small, so other grounds may decide."
    elif lead > 0 and wins < _OFTEN * result.model.realizations:
        yield "That lead is far from certain."
    yield from filter(None, [lead_with_ramps(result), *own_design(result)[1:]])


def short_name(chapter: Chapter) -> str:
    return fitted(chapter.name, REGULAR, 1, _WIDEST_NAME)


def in_few(labels: Sequence[str]) -> str:
    """
    >>> in_few(["Price", "Cost", "Price"]), in_few(list("abcde"))
    ('Price and Cost', 'a, b, c and 2 more')
    """
    each = [printable(label, _LONGEST_LABEL) for label in dict.fromkeys(labels)]
    more = len(each) - _MOST_LABELS
    return listed([*each[:_MOST_LABELS], *[f"{more} more"] * (more > 0)])


def differing_settings(base: Chapter, other: Chapter) -> dict[Key, str]:
    """The labels of those that the two results were made with."""
    ours, theirs = ({s.key: s for s in specs(each.result.study)} for each in (base, other))
    return {
        key: spec.label
        for key, spec in (theirs | ours).items()
        if getattr(ours.get(key), "value", None) != getattr(theirs.get(key), "value", None)
    }


def _other_assumptions(base: Chapter, other: Chapter) -> list[str]:
    differing = differing_settings(base, other)
    ours, theirs = ({spec.key for spec in specs(each.result.study)} for each in (base, other))
    # A capacity is a choice where it is paid for, and so is the capital that pays for it.
    sizes = {key for key in differing if key[-1] in ("capacity", "mining_capacity")}
    capital = {key for key in differing if key[-1] in ("initial_capital", "sustaining_capital")}
    bought = sizes | capital if sizes and capital else set()
    labels = [
        label
        for key, label in differing.items()
        if key not in bought and not _is_a_choice(key, key in ours and key in theirs)
    ]
    first, second = base.result, other.result
    may_have_changed = first.model is not second.model and (base.is_stale or other.is_stale)
    if not labels and (first.study.model != second.study.model or may_have_changed):
        return ["Block model"]
    if not labels and first.has_pit and second.has_pit and measure(first) != measure(second):
        return ["Schedule"]
    return labels


def _is_a_choice(key: Key, is_in_both: bool) -> bool:
    """Limits that make a plan workable, such as the mining width, are assumptions."""
    match key:
        case ("phases", name):
            return name != "min_width"
        case ("economics", "stockpiles", _, name, *_):
            return name == "min_grade" or not is_in_both
        case (
            ("shells" | "pit_design" | "risk", *_)
            | ("schedule", "method" | "cut_off" | "time_limit" | "bound")
            | ("economics", "bench_discount" | "class_column" | "price_factors" | "price_weights")
            | ("economics", "elements", _, "price_factors")
            | ("economics", "processes", _, "cut_off", _)
        ):
            return True
    return False
