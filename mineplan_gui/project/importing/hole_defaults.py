"""Filling a draft of drillholes with what can be guessed from its files."""

from dataclasses import replace

from mineplan_gui.errors import InputError
from mineplan_gui.formats.tables.raw_table import RawTable, TableReader
from mineplan_gui.model.coded_columns import fold_name
from mineplan_gui.progress import Progress
from mineplan_gui.project.importing.column_guesses import guess_roles
from mineplan_gui.project.importing.draft_settings import Draft, Role
from mineplan_gui.project.importing.hole_draft import Guess, HoleDraft
from mineplan_gui.project.importing.hole_guesses import ColumnChoices, guess_tables
from mineplan_gui.settings.drillholes import TABLES
from mineplan_gui.settings.schema import OF_A_BLOCK_FILE


def with_tables_guessed(draft: HoleDraft, progress: Progress, read: TableReader) -> HoleDraft:
    if "tables" not in draft.to_guess:
        return draft
    found = guess_tables(
        [draft.folder / file for file in draft.files], progress, read, draft.reading
    )
    for kind in TABLES:
        file = draft.relative(found[kind]) if kind in found else None
        draft = draft.with_value(("drillholes", kind), file)
    return _guessed(draft, "tables")


def with_elements_guessed(draft: HoleDraft, choices: ColumnChoices) -> HoleDraft:
    """What was chosen stays, as far as the new tables have it."""
    if "elements" not in draft.to_guess or not choices.grades:
        return draft
    headings = {fold_name(each.heading) for each in choices.grades}
    for element, column in draft.assays.items():
        if fold_name(column) not in headings:
            draft = draft.with_element_named(element, None)
    for each in () if draft.assays else choices.grades:
        if each.is_main:
            draft = draft.with_element(each.element, each.heading, each.unit)
    domain = draft.value(key := ("simulation", "domain"))
    if domain and fold_name(domain) not in (fold_name(each.heading) for each in choices.domains):
        draft = draft.with_value(key, None)
    return _guessed(draft, "elements")


def with_blocks_guessed(draft: HoleDraft, table: RawTable) -> HoleDraft:
    """The weights, coordinates and estimates of the planner's own block model."""
    if not draft.to_guess & {"blocks", "estimates"}:
        return draft
    blocks = guess_roles(Draft.of("", [table.file.name]), table)
    if "blocks" in draft.to_guess:
        try:
            guessed = blocks.model_table(table)
        except InputError:  # reading the blocks will say what is lacking, and name its setting
            guessed = {}
        for name in ("density", "tonnage", *OF_A_BLOCK_FILE):
            if isinstance(guessed.get(name), str | list) and name != "absent":
                draft = draft.with_value((name,), guessed[name])
    for element, assay in draft.assays.items():
        if not draft.value(("grades", element)):
            draft = draft.with_value(("grades", element), _estimate(element, assay, blocks, table))
    return _guessed(draft, "blocks", "estimates")


def _estimate(element: str, assay: str | int, blocks: Draft, table: RawTable) -> str | None:
    """The one column of that metal's grades, or else that is named as the assays are."""
    named = [
        column
        for column, name in enumerate(table.names)
        if fold_name(name) in map(fold_name, (element, assay)) and column not in table.faults
        if blocks.roles[column] == Role() or blocks.roles[column].kind == "grade"
    ]
    found = named or blocks.columns("grade", element) * (not blocks.remarks)
    return table.names[found[0]] or None if len(found) == 1 else None


def _guessed(draft: HoleDraft, *done: Guess) -> HoleDraft:
    return replace(draft, to_guess=draft.to_guess - set(done))
