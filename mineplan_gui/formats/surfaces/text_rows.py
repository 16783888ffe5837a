"""A text file's lines as rows of words, a few megabytes at a time."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.errors import InputError
from mineplan_gui.formats.surfaces.drawing import parts_in_turn
from mineplan_gui.formats.surfaces.meshes import EXPORT_AGAIN, HUGE
from mineplan_gui.formats.text_encoding import decode_text
from mineplan_gui.progress import Progress

LONGEST_LINE = 1 << 22
_CORRECT = "Correct the line, or export the file again."


@dataclass(frozen=True)
class Rows:
    """Lines that are not blank. Row n has `counts[n]` of the `words`, from `starts[n]` on."""

    path: Path
    words: Any
    starts: Ints
    counts: Ints
    lines: Ints

    def __getitem__(self, which: Any) -> Rows:
        parts = self.starts[which], self.counts[which], self.lines[which]
        return Rows(self.path, self.words, *parts)

    def kinds(self, keywords: Iterable[str]) -> Ints:
        """Which of the keywords each row begins with, in any case; -1 for none."""
        first = pc.ascii_lower(self.words.take(self.starts))
        return np.asarray(pc.index_in(first, pa.array(keywords)).fill_null(-1))

    def names(self) -> list[str]:
        """What follows each row's first word."""
        spans = zip(self.starts.tolist(), self.counts.tolist(), strict=True)
        return [
            " ".join(self.words[at + 1 : at + count].to_pylist()).strip() for at, count in spans
        ]

    def columns(self, first: int, count: int) -> Floats:
        """[row, column]: numbers of a usable size, which every row must have."""
        if (is_short := self.counts < first + count).any():
            raise self[is_short].error("The line lacks a number, or is cut short.")
        places = (self.starts[:, None] + np.arange(first, first + count)).ravel()
        numbers = self.numbers(places)
        if not (is_usable := np.abs(numbers) < HUGE).all():
            raise self.word_error(places[is_usable.argmin()], "is huge or is not a number")
        return numbers.reshape(-1, count)

    def places(self, first: int = 0) -> Ints:
        """Where each row's words are, from its word `first` on."""
        counts = self.counts - first
        places = np.repeat(self.starts + first - (counts.cumsum() - counts), counts)
        return np.asarray(places + np.arange(len(places)))

    def numbers(self, places: Ints, until: str = "") -> Floats:
        """With either decimal mark. What follows `until` in a word is passed over."""
        words = self.words.take(places)
        if until:
            words = pc.list_element(pc.split_pattern(words, until, max_splits=1), 0)
        try:
            return np.asarray(words.cast(pa.float64()))
        except pa.ArrowInvalid:
            words = pc.replace_substring(pc.replace_substring(words, ",", "."), "−", "-")
        plain = r"(?i)^[-+]?((\d+\.?\d*|\.\d+)([ed][-+]?\d+)?|nan|inf)$"
        if (fault := pc.index(pc.match_substring_regex(words, plain), False).as_py()) >= 0:
            raise self.word_error(places[fault], "is not a number")
        words = pc.replace_substring(pc.ascii_lower(pc.ascii_ltrim(words, "+")), "d", "e")
        return np.asarray(words.cast(pa.float64()))

    def error(self, cause: str, remedy: str = _CORRECT) -> InputError:
        """At the first row."""
        return InputError(cause, remedy, file=self.path, line=int(self.lines[0]))

    def word_error(self, place: int, fault: str) -> InputError:
        row = int(np.searchsorted(self.starts, place, "right")) - 1
        word = "".join(c if c.isprintable() else "?" for c in self.words[place].as_py()[:40])
        return self[row:].error(f'"{word}" {fault}.' if word else "A number is missing.")


class NamedRuns:
    """A file's named runs of triangles, gathered as its rows are read."""

    def __init__(self) -> None:
        self._names, self._starts, self._total = [""], [0], 0

    def add(self, rows: Rows, is_heading: Mask, triangles: Ints | Mask) -> None:
        """`is_heading` flags the rows that name a run. `triangles` is how many each row adds."""
        self._names += rows[is_heading].names()
        self._starts += (self._total + np.cumsum(triangles)[is_heading]).tolist()
        self._total += int(triangles.sum())

    @property
    def parts(self) -> dict[str, Ints]:
        return parts_in_turn(self._names, np.diff([*self._starts, self._total]).tolist())


def text_of(content: bytes, path: Path) -> bytes:
    """In UTF-8, with line feeds."""
    try:
        return decode_text(content, path)[0]
    except InputError as error:
        raise InputError(error.cause, EXPORT_AGAIN, file=path, line=error.line) from None


def rows_of(
    text: bytes,
    path: Path,
    progress: Progress,
    start: int = 0,
    *,
    commas: bool = False,
    flows: bool = False,
) -> Iterator[Rows]:
    """Words are parted by `commas` or by spaces. Text that `flows` has lines of any length."""
    line = text.count(b"\n", 0, start) + 1
    while start < len(text):
        progress.report(f"Reading {path.name}", start / len(text))
        end = start + LONGEST_LINE
        if end < len(text):
            end = max(text.rfind(gap, start, end) for gap in (b"\n \t" if flows else b"\n")) + 1
        if not end:
            cause = f"The line is longer than the limit of {LONGEST_LINE >> 20} MB."
            raise InputError(cause, EXPORT_AGAIN, file=path, line=line)
        lines = pc.split_pattern(pa.array([text[start:end].decode(errors="replace")]), "\n").values
        lines = pc.ascii_trim_whitespace(lines)
        filled = np.flatnonzero(np.asarray(pc.binary_length(lines)))
        if len(filled):
            kept = lines.take(filled)
            split = pc.split_pattern(kept, ",") if commas else pc.ascii_split_whitespace(kept)
            words = pc.ascii_trim_whitespace(split.values) if commas else split.values
            offsets = np.asarray(split.offsets, int)
            yield Rows(path, words, offsets[:-1], np.diff(offsets), line + filled)
        start, line = end, line + len(lines) - 1


def cut_short(text: bytes, path: Path) -> tuple[str, ...]:
    """A warning, for formats with no mark at their end, if the last number seems to lack digits."""
    *others, last = [b"", *re.findall(rb"(?<=\s)[-\d]\S*", text[-400:])]
    if len(others) < 10 or not text.endswith(last) or len(last) >= min(map(len, others[-9:])):
        return ()
    return (
        f"{path.name} may be cut short: it has no line end, and its last number is shorter than "
        "those before it. If so, export it again.",
    )
