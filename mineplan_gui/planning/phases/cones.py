"""The layout of a pit's phases as a few dozen whole cones, bred from many starts.

Each round anneals every layout for a while. The worst are then dropped, or give their place to a
cross of two good ones: the early phases of one with the late phases of the other. In the early
rounds, a cone that holds several pods is split into one for each.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, cycle, zip_longest
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.phases.cone_ground import ConeGround
from mineplan_gui.planning.phases.cone_kernels import (
    CONE_FIELDS,
    END,
    EXCESS,
    FIGURES,
    FIRST,
    NARROW,
    NPV,
    PHASE,
    POD,
    SHELL,
    Layout,
    Trial,
    redraw,
)
from mineplan_gui.planning.phases.cone_moves import anneal_cones
from mineplan_gui.planning.phases.draws import seeded
from mineplan_gui.planning.phases.score import ROCK, ScoreTerms
from mineplan_gui.progress import Progress

_SEED, _ROUNDS = 0, 24
_WORK_PER_CELL, _MOST_WORK = 1e5, 1.1e9  # in rough nanoseconds
# These run from the first round to the last.
_LAYOUTS = 24, 4
_TEMPERATURES = 8e-4, 3e-5  # as shares of the pit's worth
_LAGS = 0.05, 0.01  # how far behind the best, as a share, a larger pit still gets its places
_SMOOTHING = (0.35, 0.85), (0.65, 0.0)  # so far through the rounds, so much of it
_NARROW_CHARGE = 0.45  # in mean worths of a tonne; most of what is narrow is cheaply widened
_UNLIKE_SHARE = 0.2
_CROSSES_TRIED = 10
_SPLIT_ROUNDS = 1, 3, 5, 8, 12
_LEAST_PART, _MOST_LEFT_OUT = 0.002, 0.05  # of the pit, when a cone is split
_CONE_CHARGE = 1.0  # in temperatures, or chance would fill every place with a cone
_FEWEST_CONES, _CONES_FOR_A_PHASE = 24, 8


class Candidate(NamedTuple):
    """A layout, with the cut-offs that suit it and the room to move it."""

    terms: ScoreTerms
    layout: Layout
    trial: Trial

    @property
    def ends(self) -> Floats:
        """The tonnes mined by each phase's end."""
        return self.layout.totals[1:-1, ROCK].cumsum()

    def score(self, charges: tuple[float, float]) -> float:
        figures = self.layout.figures
        return float(figures[NPV] - np.dot(charges, figures[[NARROW, EXCESS]]))


@dataclass(frozen=True, eq=False)
class ConeSearch:
    """The search among cones in a box. `labels` give its cells' plain phases."""

    box: ConeGround
    labels: Ints

    def run(self, stage: str, progress: Progress) -> tuple[Ints, Floats]:
        """Each cell's label, and the policy that suits them. Zoned slopes are left to be mended."""
        ground, rate, along = self.box.ground, self._rate, np.linspace(0, 1, _ROUNDS)
        work = min(_MOST_WORK, _WORK_PER_CELL * len(self.labels)) / _ROUNDS
        worth = rate * self._rock.sum()
        temperatures, lags = (
            np.geomspace(*ends, _ROUNDS) * worth for ends in (_TEMPERATURES, _LAGS)
        )
        counts = np.rint(np.geomspace(*_LAYOUTS, _ROUNDS)).astype(int)
        smoothing, charges = np.interp(along, *_SMOOTHING), (_NARROW_CHARGE * rate, rate)
        alive = [self._first(number) for number in range(counts[0])]
        for index, heat in enumerate(temperatures):
            alive = [c._replace(terms=c.terms._replace(smoothing=smoothing[index])) for c in alive]
            for each in alive:
                progress.report(stage, along[index])
                if index in _SPLIT_ROUNDS and len(ground.pod_shells) > 1:
                    self._split(each)
                anneal_cones(ground, *each, work / len(alive), charges, _CONE_CHARGE * heat, heat)
            alive.sort(key=lambda each: -each.score(charges))
            if index < _ROUNDS - 1:
                least = alive[0].score(charges) - lags[index]
                near = sum(each.score(charges) >= least for each in alive)
                alive = (_with_larger_in_turn(alive[:near]) + alive[near:])[: counts[index]]
                parents = alive[: len(alive) - len(alive) // 3]
                for child, model in zip(alive[len(parents) :], cycle(parents)):
                    # A cross is narrow where its parents meet, until it is annealed.
                    self._breed(child, model, parents, (charges[0] / 2, rate))
        return self.box.labels(alive[0].layout.cones), alive[0].terms.policy

    @cached_property
    def _rock(self) -> Floats:
        return self.box.aim.pit.usage(self.labels, self.box.aim.count)[:, 0]

    @cached_property
    def _rate(self) -> float:
        return self.box.aim.rate(self.box.aim.pit, self.labels)

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(_SEED)

    def _first(self, number: int) -> Candidate:
        """Each phase is one cone that holds a whole shell. Sizes differ from start to start."""
        aim, ground, rock = self.box.aim, self.box.ground, self._rock
        may_shrink = aim.is_sized and aim.is_wall_free
        candidate = self._empty(aim.terms(rock, self._rate, may_shrink))
        if number:
            sizes = self._random.uniform(0.3, 1.7, aim.count) * np.linspace(0.5, 1.5, aim.count)
            share = self._random.uniform(0.3, 1.3) if may_shrink else 1.0
            rock = sizes * share * rock.sum() / sizes.sum()
        shells = np.bincount(self.box.shells, aim.pit.tonnes).cumsum()[1:]
        for index, end in enumerate(rock.cumsum()[: aim.count - ground.is_wall_fixed]):
            cone = self.box.cone_around(1 + int(np.abs(shells - end).argmin()))
            candidate.layout.cones[index, : PHASE + 1] = *cone, index + 1
        redraw(ground, *candidate)
        return candidate

    def _empty(self, terms: ScoreTerms) -> Candidate:
        ground, count = self.box.ground, self.box.aim.count
        columns, most = ground.shells.shape[1], _FEWEST_CONES + _CONES_FOR_A_PHASE * count
        benches = np.zeros((count + 2, *self.box.whole_pit.shape))
        benches[-1] = self.box.whole_pit
        layout = Layout(
            cones=np.zeros((most, CONE_FIELDS), np.int64),
            dug=np.zeros((most, columns), np.uint8),
            pits=np.tile(ground.shells[0], (count + 1, 1)),
            narrow=np.zeros((count + 1, columns), np.uint8),
            narrow_totals=np.zeros(count + 1, np.int64),
            benches=benches,
            totals=benches.sum(axis=1),
            figures=np.zeros(FIGURES),
        )
        trial = Trial(
            pits=layout.pits.copy(),
            narrow=layout.narrow.copy(),
            narrow_totals=layout.narrow_totals.copy(),
            benches=benches.copy(),
            totals=layout.totals.copy(),
            spans=np.zeros((count + 1, 2), np.int64),
            gained=np.zeros(benches.shape[1:]),
            strips=np.zeros((4, columns), np.uint8),
            sums=self.box.aim.sums(),
            random=seeded(int(self._random.integers(2**32))),
        )
        return Candidate(terms, layout, trial)

    def _split(self, candidate: Candidate) -> None:
        """Give each pod a cone of its own where one holds several, so that they can part ways."""
        cones = candidate.layout.cones
        used = np.flatnonzero(cones[:, PHASE]).tolist()
        parts = [part for index in used for part in self._by_pod(candidate.layout, index)]
        if 0 < len(parts) < len(cones):
            cones[:], cones[: len(parts)] = 0, parts
            redraw(self.box.ground, *candidate)

    def _by_pod(self, layout: Layout, index: int) -> list[Ints]:
        """Copies of a cone that add nearly as much to its phase, or else the cone itself."""
        ground, cone = self.box.ground, layout.cones[index].copy()
        if cone[POD]:
            return [cone]
        span = slice(cone[FIRST] * ground.stride, cone[END] * ground.stride)
        within = np.minimum(ground.pod_shells[:, cone[SHELL], span], layout.dug[index, span])
        pit, cells = layout.pits[cone[PHASE] - 1, span], layout.pits[-1] - layout.pits[0]
        parts: list[Ints] = []
        while True:
            gains = (np.maximum(within, pit) - pit).sum(axis=1) / max(cells.sum(), 1)
            pod = 1 + int(gains[1:].argmax())
            if gains[pod] <= _LEAST_PART:
                return parts if gains[0] <= _MOST_LEFT_OUT else [cone]
            pit = np.maximum(pit, within[pod])
            parts.append(cone.copy())
            parts[-1][POD] = pod

    def _breed(
        self,
        child: Candidate,
        model: Candidate,
        parents: list[Candidate],
        charges: tuple[float, float],
    ) -> None:
        """Make the child the best of a few crosses whose final pit is like the model's."""
        cones, best, best_score = child.layout.cones, child.layout.cones.copy(), -math.inf
        policy = best_policy = child.terms.policy
        alike = [place for place, each in enumerate(parents) if _are_alike(each, model)]
        for _ in range(_CROSSES_TRIED):
            late = self._random.choice(alike)
            early = (late + self._random.integers(1, max(len(parents), 2))) % len(parents)
            crossed = self._crossed(parents[early], parents[late])[: len(cones) - 1]
            cones[:], cones[: len(crossed)] = 0, crossed
            policy[:] = parents[self._random.choice([early, late])].terms.policy
            redraw(self.box.ground, *child)
            if (score := child.score(charges)) > best_score:
                best, best_policy, best_score = cones.copy(), policy.copy(), score
        cones[:], policy[:] = best, best_policy
        redraw(self.box.ground, *child)

    def _crossed(self, *pair: Candidate) -> Ints:
        """Cones for one's early pits and the other's late ones; at times with one pit exchanged."""
        count, random = self.box.aim.count, self._random
        cut = random.integers(1, max(count, 2))
        *inner, final = [(int(phase >= cut), phase) for phase in range(count)]
        if inner and random.integers(2):
            side, phase = inner[random.integers(len(inner))]
            inner[random.integers(len(inner))] = 1 - side, phase
            inner.sort(key=lambda pit: pair[pit[0]].ends[pit[1]])
        parts, taken = [], [0, 0]
        for number, (side, phase) in enumerate([*inner, final], 1):
            cones = pair[side].layout.cones
            parts.append(cones[(cones[:, PHASE] > taken[side]) & (cones[:, PHASE] <= phase + 1)])
            parts[-1][:, PHASE], taken[side] = number, max(taken[side], phase + 1)
        return np.vstack(parts)


def _are_alike(one: Candidate, other: Candidate) -> bool:
    """Whether their final pits are of about one size."""
    return bool(abs(one.ends[-1] - other.ends[-1]) <= _UNLIKE_SHARE * other.ends[-1])


def _with_larger_in_turn(ranked: list[Candidate]) -> list[Candidate]:
    """With every second place given to a pit much larger than the best one.

    A small pit is sooner made good, and would crowd out a large one that ends up better.
    """
    least = (1 + _UNLIKE_SHARE) * ranked[0].ends[-1]
    larger = [each for each in ranked if each.ends[-1] > least]
    others = [each for each in ranked if each.ends[-1] <= least]
    return [each for each in chain(*zip_longest(others, larger)) if each is not None]
