"""The names of holes and the codes of domains, however each table spells them."""

import re
from collections import Counter

import numpy as np

from mineplan_gui.arrays import AnyArray, Ints
from mineplan_gui.formats.blocks.missing_values import without_missing_codes
from mineplan_gui.formats.tables.number_parsing import is_missing
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.coded_columns import code_text, fold_name, is_text


def texts_of(table: RawTable, column: int) -> AnyArray:
    """A column as text, even if it holds numbers."""
    values = table.written.get(column, table.columns[column])
    return values if is_text(values) else _as_text(values)


def _as_text(numbers: AnyArray) -> AnyArray:
    distinct, places = np.unique(numbers, return_inverse=True)
    return np.array([code_text(number) for number in distinct], str)[places]


def _key(name: str) -> str:
    return re.sub(r"^(\d+)[.,]0$", r"\1", " ".join(fold_name(name).split()))


def _loose_key(name: str) -> str:
    """Without spaces, and a whole number without the zeros that a spreadsheet drops or adds."""
    return re.sub(r"^0*(\d+)([.,]0*)?$", r"\1", "".join(fold_name(name).split()))


def _code_key(code: str) -> str:
    return _key(code).removesuffix(".")


def first_rows(names: AnyArray) -> Ints:
    """For each row, the first that names the same hole.

    >>> first_rows(np.array(["a 1", "1.1", "A  1", "1.10"]))
    array([0, 1, 0, 3])
    """
    distinct, first, places = np.unique(names, return_index=True, return_inverse=True)
    _, holes = np.unique([_key(name) for name in distinct.tolist()], return_inverse=True)
    earliest = np.full(len(distinct), len(names))
    np.minimum.at(earliest, holes, first)
    return earliest[holes][places]


def match(names: AnyArray, known: AnyArray) -> Ints:
    """Each name's place among the known ones, or −1.

    >>> match(np.array(["7", "dh 2", "1.1", "100000"]), np.array(["007", "DH2", "1.10", "1E5"]))
    array([ 0,  1, -1, -1])
    """
    exact = {_key(name): place for place, name in enumerate(known.tolist())}
    loose_keys = [_loose_key(name) for name in known.tolist()]
    times = Counter(loose_keys)
    loose = {key: place for place, key in enumerate(loose_keys) if times[key] == 1}
    distinct, places = np.unique(names, return_inverse=True)
    found = [exact.get(_key(n), loose.get(_loose_key(n), -1)) for n in distinct.tolist()]
    return np.array(found, np.intp)[places]


def domain_codes(
    table: RawTable, column: int, missing: tuple[float, ...] | None
) -> tuple[AnyArray, list[str]]:
    """Each row's code in its commonest spelling, and the other spellings that there were."""
    values = table.columns[column]
    if not is_text(values):
        return _as_text(without_missing_codes(values, missing)), []
    distinct, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    usual: dict[str, str] = {}
    for code in distinct[np.argsort(-counts, kind="stable")].tolist():
        usual.setdefault(_code_key(code), "" if is_missing(code) else code)
    codes = [usual[_code_key(code)] for code in distinct.tolist()]
    respelt = [
        f"{old} as {new}" for old, new in zip(distinct, codes, strict=True) if new and old != new
    ]
    return np.array(codes, str)[places], respelt
