"""Compositing: assays of any length averaged over fixed lengths down each hole."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.errors import InputError
from mineplan_gui.geostats.desurvey import Traces, place_intervals, place_samples
from mineplan_gui.geostats.hole_tables import HoleTables, down_holes, has_assay
from mineplan_gui.model.drillholes import Samples

MOST_COMPOSITES = 1_000_000
# As a share of a composite: less than this is rounding, and starts no new one.
_SLIVER = 1e-9
# Samples whose centres are no further apart than this many times their length touch.
_TOUCHING = 1.05


@dataclass(frozen=True, eq=False)
class _Core:
    """Intervals that do not overlap, hole after hole and down each."""

    hole: Ints
    top: Floats
    bottom: Floats
    domains: AnyArray
    grades: Mapping[str, Floats]

    def only(self, rows: Ints | Mask) -> _Core:
        grades = {element: each[rows] for element, each in self.grades.items()}
        return _Core(self.hole[rows], self.top[rows], self.bottom[rows], self.domains[rows], grades)


def composite(holes: HoleTables, length: float, unassayed: Literal["ignore", "zero"]) -> Samples:
    """Composites of at most `length`, which start afresh wherever the domain changes.

    Short ends are kept, so the lengths times the grades add up to the assays' metal. An element
    that is assayed on only part of a composite has its mean over that part.
    """
    if holes.are_samples:
        return _merged_samples(holes, length, unassayed)
    table = holes.intervals
    top, bottom = table["depth_from"].to_numpy(float), table["depth_to"].to_numpy(float)
    core = _Core(
        holes.hole_numbers(table), top, bottom, table["domain"].to_numpy(str), holes.grades
    )
    core = core.only(np.lexsort((core.top, core.hole)))
    if unassayed == "zero":
        stated = holes.collars.reindex(columns=["depth"])["depth"].to_numpy(float)
        core = _with_barren_lengths(core, stated)
    is_assayed = has_assay(core.grades)
    # An unassayed length without a domain is a gap, not a change of domain.
    counts = is_assayed | (core.domains != "")
    core, is_assayed = core.only(counts), is_assayed[counts]
    runs = np.cumsum(_changes(core.hole) | _changes(core.domains))
    pieces, number = _cut(core.only(is_assayed), runs[is_assayed], length)

    lengths = pieces.bottom - pieces.top
    totals = np.bincount(number, lengths).astype(float)
    first, last = _first_and_last(number)
    hole, traces = pieces.hole[first], Traces.of(holes)
    middles = _means(number, lengths, (pieces.top + pieces.bottom) / 2)
    return Samples(
        holes.names,
        hole,
        starts=traces.at(hole, pieces.top[first]),
        centres=traces.at(hole, middles),
        ends=traces.at(hole, pieces.bottom[last]),
        lengths=np.minimum(totals, length),
        domains=pieces.domains[first],
        grades={name: _means(number, lengths, each) for name, each in pieces.grades.items()},
    )


def _with_barren_lengths(core: _Core, stated_depths: Floats) -> _Core:
    """Every hole from its collar to its end, with a grade of zero wherever it has none."""
    every, known = np.arange(len(stated_depths)), np.nan_to_num(stated_depths)
    tops = down_holes(core.hole, core.top)
    cuts = np.unique(
        np.concatenate([every, down_holes(every, known), tops, down_holes(core.hole, core.bottom)])
    )
    within = cuts.real[1:] == cuts.real[:-1]
    starts, bottom = cuts[:-1][within], cuts.imag[1:][within]
    hole = starts.real.astype(np.intp)
    row = np.maximum(np.searchsorted(tops, starts, side="right") - 1, 0)
    is_logged = (core.hole[row] == hole) & (core.top[row] < bottom) & (core.bottom[row] >= bottom)
    grades = {name: np.where(is_logged, each[row], np.nan) for name, each in core.grades.items()}
    domains = np.where(is_logged, core.domains[row], "")
    domains = np.where(has_assay(grades), domains, _nearest_domains(hole, domains))
    zeroed = {name: np.nan_to_num(each) for name, each in grades.items()}
    return _Core(hole, starts.imag, bottom, domains, zeroed)


def _nearest_domains(hole: Ints, domains: AnyArray) -> AnyArray:
    """Each interval's own, or else the last one above it in its hole, or else the first below."""
    named = np.flatnonzero(domains != "")
    if not len(named):
        return domains
    after = np.searchsorted(named, np.arange(len(hole)), side="right")
    above, below = named[np.maximum(after - 1, 0)], named[np.minimum(after, len(named) - 1)]
    nearest = np.where(hole[above] == hole, above, below)
    return np.where(hole[nearest] == hole, domains[nearest], "")


def _cut(core: _Core, runs: Ints, length: float) -> tuple[_Core, Ints]:
    """The intervals cut at every `length` from the top of their run, and each piece's composite."""
    origins = core.top[np.searchsorted(runs, runs)]
    first = np.floor((core.top - origins) / length + _SLIVER)
    last = np.maximum(np.ceil((core.bottom - origins) / length - _SLIVER) - 1, first)
    is_shared = ~_changes(runs) & (first <= np.roll(last, 1))
    _check_count((last - first + 1).sum() - is_shared.sum(), "Give a longer composite.")
    counts = (last - first + 1).astype(np.intp)
    row = np.repeat(np.arange(len(runs)), counts)
    place = first[row] + np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
    pieces, cut = core.only(row), origins[row] + place * length
    top = np.where(place == first[row], pieces.top, cut)
    bottom = np.where(place == last[row], pieces.bottom, origins[row] + (place + 1) * length)
    number = np.cumsum(_changes(runs[row]) | _changes(place)) - 1
    return replace(pieces, top=top, bottom=bottom), number


def _merged_samples(
    holes: HoleTables, length: float, unassayed: Literal["ignore", "zero"]
) -> Samples:
    """Samples have no direction along which to cut them, so they are only joined whole."""
    if unassayed == "zero":
        samples = place_samples(holes)
        zeroed = {name: np.nan_to_num(each) for name, each in samples.grades.items()}
        samples = replace(samples, grades=zeroed)
    else:
        samples = place_intervals(holes)
    remedy = "Give a longer composite, with a column of holes, or fewer samples."
    # A table that is composited already keeps its short ends too.
    if not len(samples) or np.quantile(samples.lengths, 0.75) > length / 2 * (1 + _SLIVER):
        _check_count(len(samples), remedy)
        return samples
    number = _groups(samples, length)
    _check_count(number[-1] + 1, remedy)
    (first, last), lengths = _first_and_last(number), samples.lengths
    return replace(
        samples.only(first),
        centres=np.column_stack([_means(number, lengths, axis) for axis in samples.centres.T]),
        ends=samples.ends[last],
        lengths=np.bincount(number, lengths).astype(float),
        grades={name: _means(number, lengths, each) for name, each in samples.grades.items()},
    )


def _groups(samples: Samples, length: float) -> Ints:
    """Each sample's composite: as many in a row as span no more than `length`."""
    lengths = samples.lengths
    is_first = _changes(samples.hole) | _changes(samples.domains)
    touching = (lengths + np.roll(lengths, 1)) / 2
    apart = np.linalg.norm(samples.centres - np.roll(samples.centres, 1, axis=0), axis=1)
    gaps = np.where(is_first | (apart <= _TOUCHING * touching), 0, apart - touching)
    bottoms, runs = np.cumsum(gaps + lengths), np.cumsum(is_first, dtype=np.intp)
    reach = down_holes(runs, bottoms - lengths + length * (1 + 1e-6))
    following = np.searchsorted(down_holes(runs, bottoms), reach, side="right").tolist()
    starts, row = np.zeros(len(samples), bool), 0
    while row < len(samples):
        starts[row] = True
        row = max(following[row], row + 1)
    return np.cumsum(starts, dtype=np.intp) - 1


def _changes(values: AnyArray) -> Mask:
    """Where a value differs from the one before, and at the first."""
    return np.append(np.ones(len(values[:1]), bool), values[1:] != values[:-1])


def _first_and_last(number: Ints) -> tuple[Ints, Ints]:
    first = np.flatnonzero(_changes(number))
    return first, np.searchsorted(number, number[first], side="right") - 1


def _means(number: Ints, lengths: Floats, values: Floats) -> Floats:
    """By composite, weighted by length, of the values that are known."""
    weights = np.where(np.isnan(values), 0, lengths)
    totals = np.bincount(number, weights)
    # Shares, rather than a sum divided, leave a lone value exactly as it is.
    shares = weights / np.where(totals > 0, totals, 1)[number]
    return np.where(totals > 0, np.bincount(number, shares * np.nan_to_num(values)), np.nan)


def _check_count(count: float, remedy: str) -> None:
    if count > MOST_COMPOSITES:
        cause = f"That makes {count:,.0f} composites, and at most {MOST_COMPOSITES:,} can be used."
        raise InputError(cause, remedy, setting="model.drillholes.composite")
