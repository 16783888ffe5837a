"""The report's two opening pages, for a board: the recommendation, then the schedule and risks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import isfinite

from mineplan_gui.figures.charts.canvas import Chart
from mineplan_gui.figures.charts.design_plan import DesignPlans
from mineplan_gui.figures.charts.npv_spread import npv_spread
from mineplan_gui.figures.charts.slices import Slice
from mineplan_gui.figures.palette import design_colour
from mineplan_gui.figures.scene.meshes import Scene
from mineplan_gui.figures.summary import about_the_designs, key_figures, left_out
from mineplan_gui.figures.tables.contents import NOT_A_RESERVE
from mineplan_gui.figures.tables.findings import money_unit, tonnes_unit
from mineplan_gui.figures.tables.margins import break_even_price
from mineplan_gui.figures.tables.results import NO_SCHEDULE
from mineplan_gui.figures.view_settings import Colouring, Look
from mineplan_gui.figures.wording import capitalised
from mineplan_gui.planning.result import Result
from mineplan_gui.project.scenarios import Scenario, placeholder_note
from mineplan_gui.reports.pdf import page_layout
from mineplan_gui.reports.pdf.alternatives import alternatives_table
from mineplan_gui.reports.pdf.board_chart import TonnesAndCash
from mineplan_gui.reports.pdf.chapter import STALE, Chapter
from mineplan_gui.reports.pdf.content_builder import Story
from mineplan_gui.reports.pdf.lettering import printable
from mineplan_gui.reports.pdf.main_risks import faults, main_risks
from mineplan_gui.reports.pdf.pit_pictures import INTO_THE_PIT, scenes_of, section_chart
from mineplan_gui.reports.pdf.recommendation import Recommendation, in_few

_MOST_TILES = 5
_MOST_REASONS = 3
_LONGEST_NOTICE = 300


def board_pages(
    story: Story, title: str, subtitle: str, found: Recommendation, not_run: Sequence[Scenario]
) -> None:
    chapter = found.chosen
    with story.page():
        story.title(title, subtitle)
        story.heading("Recommendation")
        story.text(found.advice, page_layout.LEAD)
        if len(chapter.design.phases):
            story.text(" ".join(_basis(chapter)))
        for reason in found.reasons():
            story.text(reason)
        if cautions := [printable(each, _LONGEST_NOTICE) for each in _cautions(chapter)]:
            story.notice("\n".join(cautions))
        if len(chapter.design.phases):
            _key_figures(story, chapter)
        _picture(story, chapter)
        story.text(_terms(chapter), page_layout.CAPTION)
    with story.page():
        spread, is_crowded = npv_spread(chapter.result), len(found.rivals) + len(found.unranked) > 2
        _schedule(story, chapter, 0.32 if is_crowded else 0.42 if spread else 0.55)
        story.heading("Main risks")
        if spread:
            story.chart(spread, 0.19 if is_crowded else 0.23, "")
        for subject, text in main_risks(chapter, [each for each, _ in found.unranked]):
            story.term(subject, text)
        story.table(alternatives_table(found))
        if not_run:
            names = in_few([each.name for each in not_run])
            story.text(f"Not run, and so without figures: {names}.")


def _basis(chapter: Chapter) -> Iterator[str]:
    """What the worth leaves out, what it assumes, its break-even, and the capital's return."""
    result, design, processes = (
        chapter.result,
        chapter.design,
        chapter.result.study.economics.processes,
    )
    yield from left_out(result, chapter.leader)
    plant = [
        f"“{name}” taking {each.capacity:,.0f} t a period"
        for name, each in processes.items()
        if isinstance(each.capacity, float | int)
    ]
    if assumed := [*chapter.prices, *plant]:
        yield f"It assumes {in_few(assumed)}."
    yield from filter(None, [break_even_price(result, chapter.leader)])
    if design.capital and (returns := result.returns(chapter.leader)):
        payback, irr = (float(returns[key].percentile(50)[0]) for key in ("payback", "irr"))
        capital = f"the initial capital of {money_unit(result).with_name(design.capital)}"
        outcome = (
            f"is paid back in {payback:.1f} periods" if isfinite(payback) else "is never paid back"
        )
        rate = f", and the IRR is {100 * irr:.0f} %" if isfinite(irr) else ""
        case = "for the shells, " * bool(chapter.subject(chapter.leader).designed_pits)
        case += "in the median case, " * chapter.has_risk
        yield capitalised(f"{case}{capital} {outcome}{rate}.")


def _key_figures(story: Story, chapter: Chapter) -> None:
    """The metals follow as a line of text, unless all have room."""
    figures = [
        replace(each, label=printable(each.label, 40), detail=printable(each.detail, 60))
        for each in key_figures(chapter.result, chapter.leader)
    ]
    count = _MOST_TILES - (len(figures) > _MOST_TILES)
    story.tiles(figures[:count], design_colour(chapter.result, chapter.leader))
    metals = " · ".join(f"{each.label}: {each.value}" for each in figures[count:])
    story.text(printable(metals, _LONGEST_NOTICE))


def _cautions(chapter: Chapter) -> Iterator[str]:
    """What must reach a reader who stops at the first page."""
    if chapter.is_stale:
        yield STALE
    if placeholders := placeholder_note(chapter.scenario):
        yield placeholders
    if (verdict := chapter.verdict) and verdict.level:
        yield f"Mineplan simulated the realizations from drillholes. {verdict.headline}"
    if not chapter.result.has_pit:  # the warnings say why
        yield from chapter.warnings[-_MOST_REASONS:]
    elif ground := _guessed_ground(chapter.result):
        yield f"There is no topography: the ground is {ground}."
    if found := list(faults(chapter)):
        yield found[0] + " The next page has more on this plan's faults." * (len(found) > 1)


def _guessed_ground(result: Result) -> str:
    model, settings = result.model, result.study.model
    if model.arcs is not None or settings.topography:
        return ""
    if model.rock.all():
        return "taken as level with the model's top"
    return "drawn through the holes' collars" * bool(model.simulation and not settings.path)


def _terms(chapter: Chapter) -> str:
    result, sentences = chapter.result, []
    if not result.has_pit:
        return ""
    if result.has_schedule:
        rate = f"{100 * result.study.economics.discount_rate:g} %"
        sentences.append(
            f"NPV is net present value, discounted at {rate} a period (usually a year)."
        )
    sentences += about_the_designs(result)
    return " ".join([*sentences, NOT_A_RESERVE])


def _picture(story: Story, chapter: Chapter) -> None:
    subject = chapter.subject(chapter.leader)
    across = Slice(subject.model.grid, 1, subject.middle[1])
    if not len(chapter.design.phases):
        chart, caption = section_chart(chapter, [subject], across)
        story.chart(chart, 0.45, caption)
        return
    which = f"The {chapter.leader} final pit" if chapter.has_two_designs else "The final pit"
    look = Look(colouring=Colouring("elevation"))
    surface = subject.surface(look)
    if surface == "design":
        rock = tonnes_unit(chapter.result).with_name(
            subject.designed_tonnes(subject.steps("phase"))
        )
        about = (
            f"as a conceptual design with benches and ramps, which moves {rock} of rock. The "
            "figures above are those of the shell that it follows."
        )
    else:
        about = "as a smoothed shell." if surface == "smooth" else "in whole blocks."
        about += " No benches or ramps have been designed." * (
            not subject.designed_pits and not chapter.result.is_own(chapter.leader)
        )

    def scenes() -> list[Scene]:
        return [replace(each, title="", caption="") for each in scenes_of(chapter, [subject], look)]

    def stand_in() -> tuple[Chart, str]:
        if surface == "design":
            return DesignPlans([subject]), f"{which} in plan, {about}"
        chart, caption = section_chart(chapter, [subject], across)
        return chart, f"{which}, in whole blocks. {caption}"

    story.view(scenes, 0.6, f"{which}, {about}", INTO_THE_PIT, stand_in=stand_in)


def _schedule(story: Story, chapter: Chapter, aspect: float) -> None:
    design = chapter.design
    story.heading("Schedule")
    if not len(design.phases):
        story.text("With no pit, there is nothing to schedule.")
        return
    if not design.periods:
        story.text(f"{NO_SCHEDULE} These are the phases, in the order of mining.")
    caption = "Cash is undiscounted"
    caption += (
        ", and starts from the initial capital." if design.periods and design.capital else "."
    )
    tonnes = tonnes_unit(chapter.result)
    held, taken = (
        tonnes.with_name(float(each.ore_mined.mean.sum()))
        for each in (design.phases, design.periods or design.phases)
    )
    if held != taken:
        where = "processed" + " or stocked" * bool(chapter.result.study.economics.stockpiles)
        caption = (
            f"Of the {held} of ore in the pit, {taken} is {where}; the plant turns the rest "
            f"away, and it counts here as waste. {caption}"
        )
    if design.periods and chapter.subject(chapter.leader).designed_pits:
        caption += " These are the shells: the technical report has the schedule with ramps."
    caption = f"The {chapter.leader} design. " * chapter.has_two_designs + caption
    story.chart(TonnesAndCash(chapter.result, chapter.leader), aspect, caption)
