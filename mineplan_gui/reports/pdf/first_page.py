"""The report's opening: the finding in plain words, key figures, and scenarios side by side."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from mineplan_gui.figures.palette import DESIGN_COLOURS, LIGHT
from mineplan_gui.figures.tables import findings
from mineplan_gui.figures.tables.like_for_like import is_unlike
from mineplan_gui.figures.tables.scenarios import scenario_table
from mineplan_gui.figures.tables.table import GAIN, PLAIN, RATIO, Column, Table, Unit, money_for
from mineplan_gui.figures.view_settings import Colouring, Look
from mineplan_gui.planning.comparison import Pair, compare_npvs, compare_values
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.project.scenarios import Project, Scenario, placeholder_note
from mineplan_gui.reports.pdf import page_layout
from mineplan_gui.reports.pdf.chapter import SIDE_BY_SIDE, Chapter
from mineplan_gui.reports.pdf.content_builder import Story
from mineplan_gui.reports.pdf.page_layout import printable
from mineplan_gui.reports.pdf.pit_pictures import INTO_THE_PIT, both_designs

_STALE = (
    "This result is out of date: the settings or the model have changed since it was run. "
    "It is reported with the settings that it was made with."
)


def _two_designs(chapters: Sequence[Chapter]) -> str:
    origins = ["made from one model of averaged grades", "the planner's own phase surfaces"]
    used = sorted({origins[bool(chapter.result.surfaces)] for chapter in chapters})
    return (
        f"The conventional design is {', or is '.join(used)}. The stochastic design is made from "
        "all the realizations, which are equally likely simulations of the orebody."
    )


def summary(story: Story, chapter: Chapter) -> None:
    if chapter.is_stale:
        story.notice(_STALE)
    if placeholders := placeholder_note(chapter.scenario):
        story.notice(printable(placeholders, 600))
    story.text(headline(chapter), page_layout.LEAD)
    if chapter.result.has_pit:
        _tiles(story, chapter)
        if chapter.has_risk and chapter.result.model.grades:
            story.text(_two_designs([chapter]))
        story.bullets(findings.findings(chapter.result))
    else:
        story.text("Check the prices, costs, recoveries and grade units under Assumptions.")
    if verdict := chapter.verdict:
        origin = "Mineplan simulated the realizations from drillholes."
        (story.notice if verdict.level else story.text)(f"{origin} {verdict.headline}")
    if count := len(chapter.warnings):
        are = "is 1 warning" if count == 1 else f"are {count} warnings"
        story.notice(f"There {are}. Read the section Warnings before relying on these figures.")
    if chapter.result.has_pit:
        story.table(_key_figures(chapter))
        by_elevation = both_designs(
            chapter, Look(colouring=Colouring("elevation"), surface="smooth")
        )
        story.view(by_elevation, 0.46, "The final pits, coloured by bench elevation.", INTO_THE_PIT)


def headline(chapter: Chapter) -> str:
    if not chapter.result.has_pit:
        return "No pit pays at these prices and costs."
    measure, pair = _deciding(chapter)
    if pair.gain == 0 or pair.stochastic == pair.conventional:
        return f"The two designs have the same {measure}."
    lead = abs(pair.stochastic - pair.conventional)
    winner = "stochastic" if pair.stochastic > pair.conventional else "conventional"
    amount = _money(chapter, lead).with_name(lead)
    caveat = "The designs were not treated alike. " * is_unlike(chapter.result)
    return f"{caveat}The {winner} design is ahead by {amount} in {measure}."


def _deciding(chapter: Chapter) -> tuple[str, Pair]:
    """NPV where there is one, with both designs valued on the same realizations."""
    npv = compare_npvs(chapter.result)
    measure = "mean " * chapter.has_risk + ("NPV" if npv else "undiscounted value")
    measure += " after tax" * chapter.is_taxed
    return measure, (npv or compare_values(chapter.result)).read("same")


def _money(chapter: Chapter, amount: float) -> Unit:
    """The result's unit, unless the amount would vanish in it."""
    money = findings.money_unit(chapter.result)
    vanishes = amount and money.text(abs(amount)) == money.text(0.0)
    return money_for(chapter.currency, amount) if vanishes else money


def _tiles(story: Story, chapter: Chapter) -> None:
    (measure, pair), money = _deciding(chapter), findings.money_unit(chapter.result)
    tiles = [
        (f"{name.capitalize()}, {measure}", money.with_name(value), DESIGN_COLOURS[name])
        for name, value in zip(SIDE_BY_SIDE, (pair.conventional, pair.stochastic), strict=True)
    ]
    if pair.gain is not None:
        tiles.append(("Stochastic against conventional", GAIN.with_name(pair.gain), LIGHT.faint))
    story.tiles(tiles)


def _key_figures(chapter: Chapter) -> Table:
    result = chapter.result
    designs = [result.designs[name] for name in SIDE_BY_SIDE]
    money, tonnes = findings.money_unit(result), findings.tonnes_unit(result)

    def column(title: str, unit: Unit, figure: Callable[[Design], float]) -> Column:
        return Column.of(title, unit, map(figure, designs))

    columns = [
        Column.of("Design", PLAIN, (name.capitalize() for name in SIDE_BY_SIDE)),
        column("Rock", tonnes, lambda design: float(design.phases.tonnes.sum())),
        column("Ore", tonnes, lambda design: float(design.phases.ore.mean.sum())),
        column("Strip ratio", RATIO, findings.overall_strip_ratio),
        column("Phases", PLAIN, lambda design: len(design.phases)),
    ]
    if npv := compare_npvs(result):
        columns.append(column("Periods", PLAIN, lambda design: len(design.periods or ())))
    columns.append(column("Value", money, lambda design: float(design.phases.cash.mean.sum())))
    note = "Value is undiscounted."
    if chapter.has_risk:
        for percent in (10, 90):
            pair = (npv or compare_values(result)).percentile(percent)
            title = f"P{percent} {'NPV' if npv else 'value'}"
            columns.append(Column.of(title, money, (pair.conventional, pair.stochastic)))
        note = (
            "Ore and undiscounted value are means. "
            "One realization in ten falls below P10, and one in ten above P90."
        )
    if chapter.is_taxed:
        note += " Value is before tax; NPV is after it."
    return Table("Key figures", columns, note, colours=[DESIGN_COLOURS[n] for n in SIDE_BY_SIDE])


def overview(story: Story, scenarios: Sequence[Scenario], chapters: Sequence[Chapter]) -> None:
    """The first page of a report on several scenarios."""
    deciding = [_deciding(chapter) for chapter in chapters]
    measures, pairs = zip(*deciding, strict=True)
    names = [printable(chapter.name, 120) for chapter in chapters]
    amounts = [(pair.conventional, pair.stochastic) for pair in pairs]
    units = [money_for(chapter.currency, amounts) for chapter in chapters]
    is_one_currency, money = len(set(units)) == 1, units[0]
    worth = [max(pair.conventional, pair.stochastic) for pair in pairs]
    is_comparable = len(chapters) > 1 and len(set(measures)) == 1 and is_one_currency
    if is_comparable and worth.count(max(worth)) == 1:
        best = worth.index(max(worth))
        design = "conventional" if pairs[best].stochastic < worth[best] else "stochastic"
        story.text(
            f"The highest {measures[0]} is {money.with_name(worth[best])}, "
            f"from the {design} design of “{names[best]}”.",
            page_layout.LEAD,
        )
    if any(chapter.has_risk and chapter.result.model.grades for chapter in chapters):
        story.text(f"Each scenario has two designs. {_two_designs(chapters)}")
    story.bullets(
        f"{name}: {headline(chapter)}{_cautions(chapter)}"
        for name, chapter in zip(names, chapters, strict=True)
    )
    run = {chapter.scenario.id for chapter in chapters}
    if waiting := [printable(each.name, 60) for each in scenarios if each.id not in run]:
        story.notice(printable(f"Not run, and so without figures: {'; '.join(waiting)}.", 1000))
    if not is_one_currency:
        money = replace(money, name="")
    columns = [
        Column.of("Scenario", PLAIN, names),
        Column.of("Measure", PLAIN, (measure[0].upper() + measure[1:] for measure in measures)),
        *[Column.of("Unit", PLAIN, (unit.name for unit in units))] * (not is_one_currency),
        Column.of("Conventional", money, (pair.conventional for pair in pairs)),
        Column.of("Stochastic", money, (pair.stochastic for pair in pairs)),
        Column.of("Difference", GAIN, (pair.gain for pair in pairs)),
    ]
    story.table(Table("Key figures", columns, "Both designs are valued on the same realizations."))


def _cautions(chapter: Chapter) -> str:
    count, verdict = len(chapter.warnings), chapter.verdict
    return (
        " This result is out of date." * chapter.is_stale
        + " Some of its settings are placeholders." * bool(placeholder_note(chapter.scenario))
        + (f" Its simulation from drillholes: {verdict.level.words}." if verdict else "")
        + f" It has {count} warning{'s' * (count > 1)}." * bool(count)
    )


def scenarios_compared(
    story: Story, project: Project, scenarios: Sequence[Scenario], chapters: Sequence[Chapter]
) -> None:
    """The window's table, but with the settings that each result was made with."""
    as_run = {chapter.scenario.id: chapter.as_run for chapter in chapters}
    table = scenario_table(project, [as_run.get(each.id, each) for each in scenarios])
    today = scenario_table(project, scenarios)
    row, row_today = (list(each.columns[0].cells).index("Result") for each in (table, today))
    columns = [
        replace(column, cells=[*column.cells[:row], now.cells[row_today], *column.cells[row + 1 :]])
        for column, now in zip(table.columns, today.columns, strict=True)
    ]
    note = "Only settings that differ are listed, as they were when each scenario was run."
    story.table(Table("Scenarios side by side", columns, note))
