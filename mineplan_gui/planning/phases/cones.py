"""The layout of a pit's phases as a few dozen whole cones, bred from many starts.

Each round anneals every layout for a while. The worst are then dropped, or give their place to a
cross of two good ones: the early phases of one with the late phases of the other.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.phases.cone_ground import ConeGround
from mineplan_gui.planning.phases.cone_kernels import (
    CONE_FIELDS,
    EXCESS,
    FIGURES,
    NARROW,
    NPV,
    PHASE,
    Layout,
    Trial,
    anneal_cones,
    redraw,
)
from mineplan_gui.planning.phases.draws import seeded
from mineplan_gui.planning.phases.score import ROCK, ScoreTerms
from mineplan_gui.progress import Progress

_SEED, _ROUNDS = 0, 16
_WORK_PER_CELL, _MOST_WORK = 1e5, 1.1e9  # in rough nanoseconds
# These run from the first round to the last.
_LAYOUTS = 16, 3
_TEMPERATURES = 6e-4, 1e-4  # as shares of the pit's worth
_NARROW_CHARGES = 0.35, 0.55  # in mean worths of a tonne; most of what is narrow is cheaply trimmed
_LAGS = 0.1, 0.01  # how far behind the best, as a share, a pit of another size is still kept
_SMOOTHING = (0.67, 1.0), (0.4, 0.0)  # so far through the rounds, so much of it
_UNLIKE_PITS, _UNLIKE_SHARE = 3, 0.2
_CROSSES_TRIED = 6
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
        narrow = np.geomspace(*_NARROW_CHARGES, _ROUNDS) * rate
        smoothing = np.interp(along, *_SMOOTHING)
        alive = [self._first(number) for number in range(counts[0])]
        for index, heat in enumerate(temperatures):
            charges = narrow[index], rate
            alive = [c._replace(terms=c.terms._replace(smoothing=smoothing[index])) for c in alive]
            for each in alive:
                progress.report(stage, along[index])
                anneal_cones(ground, *each, work / len(alive), charges, _CONE_CHARGE * heat, heat)
            alive.sort(key=lambda each: -each.score(charges))
            if index < _ROUNDS - 1:
                least = alive[0].score(charges) - lags[index]
                near = sum(each.score(charges) >= least for each in alive)
                alive = (_unlike_first(alive[:near]) + alive[near:])[: counts[index]]
                parents = alive[: len(alive) - len(alive) // 3]
                for child in alive[len(parents) :]:
                    # A cross is narrow where its parents meet, until it is annealed.
                    self._breed(child, parents, (narrow[index] / 2, rate))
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

    def _breed(
        self, child: Candidate, parents: list[Candidate], charges: tuple[float, float]
    ) -> None:
        """Make the child the best of a few crosses."""
        cones, best, best_score = child.layout.cones, child.layout.cones.copy(), -math.inf
        policy = best_policy = child.terms.policy
        for _ in range(_CROSSES_TRIED):
            pair = self._random.choice(len(parents), 2, replace=len(parents) < 2)
            crossed = self._crossed(parents[pair[0]], parents[pair[1]])[: len(cones) - 1]
            cones[:], cones[: len(crossed)] = 0, crossed
            policy[:] = parents[self._random.choice(pair)].terms.policy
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


def _unlike_first(ranked: list[Candidate]) -> list[Candidate]:
    """With the best of a few unlike sizes of pit ahead: a small pit is sooner made good."""
    leaders: list[int] = []
    for place, each in enumerate(ranked):
        apart = (
            abs(each.ends[-1] - ranked[n].ends[-1]) / (ranked[n].ends[-1] or 1) for n in leaders
        )
        if len(leaders) < _UNLIKE_PITS and min(apart, default=1.0) > _UNLIKE_SHARE:
            leaders.append(place)
    return [ranked[n] for n in (*leaders, *(n for n in range(len(ranked)) if n not in leaders))]
