"""What mining programs call the columns that place a block."""

import re
import unicodedata
from collections.abc import Sequence

AXES = "xyz"

# Best first: beside XC, a column X is often an index or a corner.
_CENTRE_FORMS = (
    *("{}c", "{}centre", "{}center", "{}cen", "{}cent", "{}centroid", "{}centro", "{}mid"),
    *("centroid{}", "centre{}", "center{}", "centro{}", "mid{}"),
    *("{}world", "world{}", "{}coord", "coord{}", "{}coordinate", "{}loc", "loc{}", "{}utm"),
    *("utm{}", "{}", "{}m", "{}pos", "pos{}", "{}pt", "block{}"),
)
DEPTHS = ("depth", "profundidad", "profundidade")
_COMPASS = (
    ("east", "easting", "este", "leste", "est", "mideast", "xeast", "eastx"),
    ("north", "northing", "norte", "nord", "midnorth", "ynorth", "northy"),
    (
        "rl",
        "elev",
        "elevation",
        "cota",
        "elevacion",
        "elevacao",
        "altitude",
        "midrl",
        "zelev",
        "zrl",
        "level",
        *DEPTHS,
    ),
)
CENTRES = tuple(
    (*(form.format(axis) for form in _CENTRE_FORMS), *words, *(f"{word}m" for word in words))
    for axis, words in zip(AXES, _COMPASS, strict=True)
)
INDICES = tuple(
    (f"i{axis}", f"{axis}index", f"index{axis}", f"{axis}i", f"{axis}idx", f"{axis}ind", letter)
    for axis, letter in zip(AXES, "ijk", strict=True)
)
_SIZE_FORMS = ("{}inc", "dim{}", "d{}", "{}size", "size{}", "{}dim", "{}length", "{}len")
SIZES = tuple(tuple(form.format(axis) for form in _SIZE_FORMS) for axis in AXES)
REALIZATIONS = tuple(
    f"{word}{ending}"
    for word in (
        *("realization", "realisation", "realizacion", "realizacao", "real", "ireal", "nreal"),
        *("simulation", "simulacion", "simulacao", "sim", "isim", "nsim", "scenario", "escenario"),
    )
    for ending in ("", "no", "nr", "num", "number", "id", "index")
)


def plain(name: str) -> str:
    """A heading without its case, accents, punctuation or bracketed unit.

    >>> plain(" Elevación_Z (m)")
    'elevacionz'
    """
    bare = re.sub(r"\(.*?\)|\[.*?\]", "", name)
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", bare.casefold()))


def find_axes(names: Sequence[str], headings: Sequence[Sequence[str]]) -> list[int | None]:
    """For x, y and z, the column with the best of that axis's headings."""
    plain_names = [plain(name) for name in names]
    return [
        next((plain_names.index(heading) for heading in choices if heading in plain_names), None)
        for choices in headings
    ]
