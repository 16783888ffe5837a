"""Fonts: the bundled DejaVu, and the system's own for Chinese, Japanese and Korean.

The system's folders are first searched when a text has a letter that DejaVu lacks.
"""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font

_BUNDLED = Path(matplotlib.get_data_path(), "fonts", "ttf")
REGULAR_FILE, BOLD_FILE, MONO_FILE = (
    _BUNDLED / f"DejaVuSans{kind}.ttf" for kind in ("", "-Bold", "Mono")
)
# Files of Windows, macOS and Linux, best first. Of a collection, the first face is used.
_CHINESE = (
    *("msyh.ttc", "msyh.ttf", "msjh.ttc", "simsun.ttc", "STHeiti Light.ttc", "Songti.ttc"),
    *("wqy-microhei.ttc", "wqy-zenhei.ttc", "uming.ttc"),
)
_JAPANESE = (
    *("YuGothM.ttc", "YuGothR.ttc", "meiryo.ttc", "msgothic.ttc", "Osaka.ttf"),
    *("ipaexg.ttf", "ipagp.ttf", "ipag.ttf", "TakaoPGothic.ttf", "VL-PGothic-Regular.ttf"),
)
_KOREAN = ("malgun.ttf", "gulim.ttc", "AppleGothic.ttf", "NanumGothic.ttf", "UnDotum.ttf")
_GENERAL = (
    *("Arial Unicode.ttf", "DroidSansFallbackFull.ttf", "DroidSansFallback.ttf"),
    *("NotoSansCJK-Regular.ttc", "NotoSansCJK-VF.ttc"),
)
_KANA, _HANGUL = re.compile("[\u3040-\u30ff]"), re.compile("[\uac00-\ud7af]")


@dataclass(frozen=True, eq=False)
class Font:
    """A font's file, its family's name and the letters that it has."""

    path: Path
    family: str
    letters: frozenset[str]


def lacking(text: str) -> set[str]:
    """Its letters that DejaVu does not have."""
    return set() if text.isascii() else set(text) - _read(REGULAR_FILE).letters - set("\n\t")


def fallbacks(text: str) -> list[Font]:
    """The system's fonts that have any of what DejaVu lacks: the fullest, then the most fitting.

    The three languages draw some shared letters differently, and kana or hangul tell which it is.
    """
    if not (wanted := lacking(text)):
        return []
    own = _JAPANESE if _KANA.search(text) else _KOREAN if _HANGUL.search(text) else ()
    names = dict.fromkeys((*own, *_CHINESE, *_JAPANESE, *_KOREAN, *_GENERAL))
    installed = _installed()
    fonts = [installed[name.lower()] for name in names if name.lower() in installed]
    useful = (font for font in fonts if wanted & font.letters)
    return sorted(useful, key=lambda font: len(wanted - font.letters))


def one_file_for(text: str, bold: bool) -> Path:
    """For VTK, which cannot change font within a label."""
    best = min(fallbacks(text), key=lambda font: len(set(text) - font.letters), default=None)
    if best and len(set(text) - best.letters) < len(lacking(text)):
        return best.path
    return BOLD_FILE if bold else REGULAR_FILE


@cache
def _installed() -> dict[str, Font]:
    """By file name, in lower case. Matplotlib's own list misses what was installed after it."""
    known = {name.lower() for name in (*_CHINESE, *_JAPANESE, *_KOREAN, *_GENERAL)}
    found = {}
    for top in _folders():
        for folder, _, names in top.walk():
            for name in (name for name in names if name.lower() in known):
                with suppress(OSError, RuntimeError):  # a damaged file
                    found[name.lower()] = _read(folder / name)
    return found


def _folders() -> Iterator[Path]:
    for variable, within in (
        ("WINDIR", "Fonts"),
        ("LOCALAPPDATA", "Microsoft/Windows/Fonts"),
        ("HOME", "Library/Fonts"),
        ("HOME", ".fonts"),
        ("HOME", ".local/share/fonts"),
        ("XDG_DATA_HOME", "fonts"),
    ):
        if base := os.environ.get(variable):
            yield Path(base, within)
    for system in ("/System/Library", "/Library"):
        yield Path(system, "Fonts")
    for system in ("/usr/share", "/usr/local/share"):
        yield Path(system, "fonts")


@cache
def _read(path: Path) -> Font:
    font = FT2Font(str(path))
    return Font(path, font.family_name, frozenset(map(chr, font.get_charmap())))
