"""Which columns hold a model's grades, values and weights, and which are only carried along."""

import re

from mineplan_gui.formats.blocks.places import Places
from mineplan_gui.formats.blocks.selection import select_columns
from mineplan_gui.formats.tables.table import Table
from mineplan_gui.model.source import ModelSettings

VALUE = "model.value"


def grade_setting(element: str) -> str:
    return f"model.grades.{element}"


def weight_setting(settings: ModelSettings) -> tuple[str, float | str | None]:
    if settings.tonnage is not None:
        return "model.tonnage", settings.tonnage
    return "model.density", settings.density


def data_columns(
    table: Table, settings: ModelSettings, warnings: list[str]
) -> dict[str, list[int]]:
    """By setting: a column for each realization, or one for all of them."""
    wanted = {grade_setting(element): names for element, names in settings.grades.items()}
    if settings.value is not None:
        wanted[VALUE] = settings.value
    chosen = {key: select_columns(table, names, key) for key, names in wanted.items()}
    most = max(chosen, key=lambda key: len(chosen[key]))
    for key, columns in chosen.items():
        if len(columns) not in (1, len(chosen[most])):
            raise table.error(
                None,
                f"This gives {len(columns)} columns, but {most} gives {len(chosen[most])}.",
                "Give every element a column for each realization, or one column for all of them.",
                key,
            )
        odd = [c for c in columns if table.names[c] and not re.search(r"\d", table.names[c])]
        if 0 < len(odd) < len(columns) - 1:
            warnings.append(
                f"The {table.label(odd[0])} counts as a realization beside numbered ones. "
                f"If it is not one, narrow {key}."
            )
    return chosen


def weight_columns(table: Table, settings: ModelSettings) -> list[int]:
    key, given = weight_setting(settings)
    return select_columns(table, given, key) if isinstance(given, str) else []


def check_not_places(table: Table, chosen: dict[str, list[int]], places: Places) -> None:
    placing = {*(places.centres or places.indices or ())}
    for key, columns in chosen.items():
        for column in columns:
            if column in placing or column == places.realization:
                role = "is a coordinate" if column in placing else "numbers the realizations"
                cause = f"The {table.label(column)} {role}."
                raise table.error(None, cause, "Give another column.", key)
