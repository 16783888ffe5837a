"""Settings that pick blocks by what a column of the model holds."""

from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from mineplan_gui.settings.fields import AS_GIVEN, Section, is_list, is_number


def _code(value: Any) -> str | int:
    if is_number(value):
        return int(value) if value == int(value) else str(value)
    if isinstance(value, str) and value.strip():
        return value
    raise ValueError('Give a number, text in quotes, or a list such as ["oxide", "clay"].')


def _codes(value: Any) -> str | int | tuple[str | int, ...]:
    return tuple(map(_code, value)) if is_list(value) else _code(value)


Codes = Annotated[str | int | tuple[str | int, ...], PlainValidator(_codes), AS_GIVEN]


class ByColumn(Section):
    """Blocks picked by what one of the model's columns holds."""

    column: str | None
    values: Codes | None

    @model_validator(mode="after")
    def _values_have_a_column(self) -> Self:
        if self.values is not None and self.column is None:
            raise ValueError("There are values but no column. Name the column that holds them.")
        return self

    @property
    def codes(self) -> tuple[str | int, ...]:
        if self.values is None:
            return ()
        return self.values if isinstance(self.values, tuple) else (self.values,)
