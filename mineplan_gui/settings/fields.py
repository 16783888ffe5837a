"""Building blocks of the study settings: sections, described fields and their value types."""

import math
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator, Strict

Number = Annotated[float, Strict()]
Positive = Annotated[float, Strict(), Field(gt=0)]
Whole = Annotated[int, Strict()]
Switch = Annotated[bool, Strict()]
Counting = Annotated[int, Strict(), Field(ge=1)]


class Section(BaseModel):
    """A table of the study file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def setting(title: str, unit: str, help_text: str, **rules: Any) -> Any:
    """A field with all that the file, the panel and the manual say about it."""
    return Field(title=title, description=help_text, json_schema_extra={"unit": unit}, **rules)


# A field of several forms is checked by one function, so that it gives one message.
AS_GIVEN = PlainSerializer(lambda value: value, return_type=Any)


def is_number(value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return abs(value) < 1e300 and math.isfinite(value)


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple) and len(value) > 0


def _is_name(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip())


def _paths(value: Any) -> str | tuple[str, ...]:
    if _is_name(value):
        return str(value)
    if is_list(value) and all(map(_is_name, value)):
        return tuple(value)
    raise ValueError('Give a file name, a pattern such as "sim_*.csv", or a list of file names.')


def _columns(value: Any) -> Any:
    items = value if is_list(value) else [value]
    if all(_is_name(item) or (type(item) is int and item >= 1) for item in items):
        return tuple(value) if is_list(value) else value
    raise ValueError(
        'Give a column\'s name, a pattern such as "au_*", a list of them, '
        "or a column's number from 1."
    )


def _amount_or_column(value: Any) -> float | str:
    if _is_name(value):
        return str(value)
    if is_number(value) and value > 0:
        return float(value)
    raise ValueError("Give a number above 0 or a column's name.")


def _limits(value: Any) -> float | tuple[float, ...]:
    if all(is_number(item) and item > 0 for item in (value if is_list(value) else [value])):
        return tuple(map(float, value)) if is_list(value) else float(value)
    raise ValueError("Give tonnes above 0: one number, or a list with one for each phase.")


def _capacities(value: Any) -> float | tuple[float, ...]:
    items = value if is_list(value) else [value]
    if all(is_number(item) and item >= 0 for item in items) and items[-1] > 0:
        return tuple(map(float, value)) if is_list(value) else float(value)
    raise ValueError(
        "Give tonnes above 0, without quotes or a unit: one number, or a list with one for each "
        "period, in which only the last must be above 0."
    )


Paths = Annotated[str | tuple[str, ...], PlainValidator(_paths), AS_GIVEN]
Columns = Annotated[str | int | tuple[str | int, ...], PlainValidator(_columns), AS_GIVEN]
AmountOrColumn = Annotated[float | str, PlainValidator(_amount_or_column), AS_GIVEN]
Limits = Annotated[float | tuple[float, ...], PlainValidator(_limits), AS_GIVEN]
Capacities = Annotated[float | tuple[float, ...], PlainValidator(_capacities), AS_GIVEN]
