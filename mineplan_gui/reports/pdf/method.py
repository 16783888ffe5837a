"""The appendix on the method: only the parts that the reported studies use."""

from collections.abc import Sequence

from mineplan_gui.figures.plant import steers_ore
from mineplan_gui.figures.tables.findings import GRADE_CONTROL
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.content_builder import Story
from mineplan_gui.reports.pdf.page_layout import SMALL_TERM
from mineplan_gui.settings.economics import Economics

_WHOLE_BLOCKS = (
    "The pits that are scheduled are made of whole blocks, with no ramps or berms added, and the "
    "cash flows hold only the costs that the settings list."
)
_METHOD = {
    "Realizations": "Assays are composited by length, capped where the settings say so, "
    "declustered and turned into normal scores, in each domain apart. Blocks are then simulated "
    "directly, on a random path, from the nearby composites and the blocks already drawn (Boucher "
    "and Dimitrakopoulos, 2009). Rock too far from every composite is waste. The contacts of "
    "domains, the histograms and the variograms are taken as known, so the true risk is wider.",
    "Block value": "A block goes to the process that pays best, and is ore if that pays at all. "
    "So it can be ore in one realization and waste in the next. Its e-type value is the value of "
    "its mean grade; its expected value is the mean of its values. With fixed recoveries and no "
    "penalties, that is never less. Where a model brings block values in place of grades, the two "
    "are the same.",
    "Sales": "Revenue is the price of the payable share of what is recovered. A recovery or mass "
    "yield that varies with grade is read at the grade that is fed. A product's tonnes are the "
    "metal recovered over the product's grade. A penalty is charged block by block, on the grade "
    "above its threshold. Ore from a stockpile is recovered and charged at its mean grades.",
    "Never ore": "The blocks that the settings mark as never ore are mined as waste, whatever "
    "their grade, in the design of the pits as in their valuation.",
    "Pit and phases": "",
    "Conventional design": "The most valuable pit that the slopes allow is found on e-type values, "
    "once for each revenue factor. These nested shells are grouped into phases.",
    "The planner's own design": "Where the settings name surfaces, those are the conventional "
    "design. A block belongs to the first phase whose surface lies below its centre. No search "
    "moves these walls, and they are valued as drawn, even where they are steeper than the "
    "study's slopes.",
    "Stochastic design": "The pit is the one of the highest expected value over all realizations, "
    "and over the price scenarios if there are any; with a weight on CVaR, it is chosen for that "
    "blend of mean and CVaR. "
    "Its phases are nested pits, found by charging for each tonne mined until a phase meets its "
    "target. This follows Asad and Dimitrakopoulos (2012), Journal of the Southern African "
    "Institute of Mining and Metallurgy 112(7).",
    "Search for phases": "The walls of both designs, unless one is the planner's own, are then "
    "moved by the same search, each for the NPV that its own planner would expect, within the "
    "sizes, mining width and order that the settings ask for. It finds good phases, not proven "
    "best ones.",
    "Schedule": "Periods keep within the capacities. Each design is scheduled on what its own "
    "planner would believe: the e-type model for the conventional design, all the realizations for "
    "the stochastic one. The plan is then fixed and valued in every realization. "
    "NPV is its discounted cash flow, less any initial capital.",
    "Capital and closure": "Initial capital is spent at time zero, sustaining capital in the "
    "periods that the mine runs, and closure in the last of them. They count in cash flow and NPV, "
    "and not in block values or the phases' own figures.",
    "Tax": "Tax is on revenue less operating costs, royalty, closure and depreciation, with losses "
    "carried forward. Any realizations are each taxed on their own. "
    "Depreciation is a straight line: of initial "
    "capital from period 1, and of sustaining capital from the period after it is spent. The last "
    "period takes what is left. NPV, IRR and payback are after tax unless they say otherwise. Tax "
    "does not enter block values.",
    "Cut-offs": "Each process takes the ore of the best margins that the period offers it, within "
    "its capacity and any cut-off by hand or grade limit. With an optimised cut-off a period may "
    "mine more ore than the processes take, so that the rate of mining sets the cut-off. Where ore "
    "goes never depends on the grades of later periods.",
    "Stockpiles": "A stockpile is perfectly mixed, and gives ore back at its mean grades from the "
    "period after the ore arrived. Rehandling is paid on what is reclaimed. Periods may follow in "
    "which nothing is mined, and what is left at the end is worth nothing. Stocked ore is not "
    "waste.",
    "Bound on NPV": "Each period's capacities are given prices, those of a process in each "
    "model of the orebody. The best plan at those prices, block by block, is a maximum closure, "
    "and no plan "
    "that keeps the capacities is worth more. The prices are found by the method of Bienstock and "
    "Zuckerberg.",
    "Pit designs": "Each phase, with those before it, is drawn as faces, berms and a ramp, whose "
    "route is searched for value. These designs are conceptual: an engineer finishes them. They "
    "are reconciled with their shells by part blocks, undiscounted. Schedules and NPVs are those "
    "of the shells.",
    "Limits": f"{GRADE_CONTROL} Only the orebody is uncertain, outside any price scenarios or "
    "paths: costs and slopes are taken as known. " + _WHOLE_BLOCKS,
}
# Where every scenario has one plan, there are no realizations or designs to tell apart.
_FOR_ONE_PLAN = {
    "Block value": "A block goes to the process that pays best, and is ore if that pays at all. "
    "A model may bring block values in place of grades.",
    "Conventional design": "",
    "Stochastic design": "",
    "Pit and phases": "The ultimate pit is the most valuable one that the slopes allow. It is cut "
    "into phases in two ways: by grouping the nested shells of the revenue factors, and by "
    "charging for each tonne mined until a phase meets its target. The plan is the one picked by "
    "hand, or else the one that keeps any limits per phase, or else the one that is worth more.",
    "Search for phases": "The walls are then moved by a search for NPV, within the sizes, mining "
    "width and order that the settings ask for. It finds good phases, not proven best ones.",
    "Schedule": "Periods keep within the capacities. NPV is the plan's discounted cash flow, less "
    "any initial capital.",
    "Limits": "Grades, prices, costs and slopes are taken as known, outside any price paths. "
    + _WHOLE_BLOCKS,
}


def method(story: Story, chapters: Sequence[Chapter]) -> None:
    studies = [chapter.result.study for chapter in chapters]
    terms = [study.economics for study in studies]
    is_used = {
        "Realizations": any(study.model.drillholes for study in studies),
        "Sales": any(map(_has_terms_of_sale, terms)),
        "Never ore": any(each.as_waste.codes for each in terms),
        "Capital and closure": any(each.sustaining_capital or each.closure_cost for each in terms),
        "Tax": any(each.tax.rate for each in terms),
        "Cut-offs": any(map(steers_ore, studies)),
        "Stockpiles": any(study.economics.stockpiles for study in studies),
        "Conventional design": not all(study.phases.surfaces for study in studies),
        "The planner's own design": any(study.phases.surfaces for study in studies),
        "Pit designs": any(study.pit_design for study in studies),
        "Search for phases": any(study.phases.moves_walls for study in studies),
        "Schedule": any(chapter.result.has_schedule for chapter in chapters),
        "Bound on NPV": any(study.schedule.bound for study in studies),
    }
    story.appendix("method")
    is_one_plan = not any(chapter.has_two_designs for chapter in chapters)
    for term, text in (_METHOD | _FOR_ONE_PLAN if is_one_plan else _METHOD).items():
        if text and is_used.get(term, True):
            story.term(term, text, SMALL_TERM)


def _has_terms_of_sale(economics: Economics) -> bool:
    sold = economics.elements.values()
    return not economics.is_linear or any(each.payable < 1 or each.product_grade for each in sold)
