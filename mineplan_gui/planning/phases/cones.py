"""The layout of a pit's phases as a few dozen whole cones, bred from many starts.

Each round anneals every layout for a while. The worst are then dropped, or give their place to a
cross of two good ones: the early phases of one with the late phases of the other.
"""

import math
import os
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

T = lambda k, d: eval(os.environ.get(k, repr(d)))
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
        ground, rate, rounds = self.box.ground, self._rate, T("ROUNDS", 16)
        work = min(T("CW", 1.5e9), T("CP", 1e5) * len(self.labels)) / rounds
        along = np.linspace(0, 1, rounds)
        temperatures = np.geomspace(*T("CT", (6e-4, 1e-4)), rounds) * rate * self._rock.sum()
        counts = np.rint(np.geomspace(T("POP", 16), T("POP1", 3), rounds)).astype(int)
        narrow = np.geomspace(*T("CN", (0.3, 0.5)), rounds) * rate
        smoothing = np.interp(along, (T("SM0", 0.67), 1), (T("SM", 0.4), 0.0))
        alive = [self._first(number) for number in range(counts[0])]
        for index in range(rounds):
            progress.report(stage, along[index])
            charges, heat = (narrow[index], T("CX", 1.0) * rate), temperatures[index]
            alive = [c._replace(terms=c.terms._replace(smoothing=smoothing[index])) for c in alive]
            for each in alive:
                anneal_cones(ground, *each, work / len(alive), charges, T("CC", 1.5) * heat, heat)
            alive.sort(key=lambda each: -each.score(charges))
            if T("V", 0): print(index, [(round(e.score(charges) / 1e6, 1), (e.ends/16e6).round().astype(int).tolist()) for e in alive[:6]])
            if index < rounds - 1:
                alive = _unlike_first(alive, T("NI", 3) if along[index] < T("NA", 0.7) else 1)[: counts[index]]
                parents = alive[: len(alive) - int(T("KIDS", 0.34) * len(alive))]
                for child in alive[len(parents) :]:
                    self._breed(child, parents, (charges[0] / 2, charges[1]))
        return self.box.labels(alive[0].layout.cones), alive[0].terms.policy

    @cached_property
    def _rock(self) -> Floats:
        return self.box.aim.pit.usage(self.labels, self.box.aim.count)[:, 0]

    @cached_property
    def _rate(self) -> float:
        return self.box.aim.rate(self.box.aim.pit, self.labels)

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(T("SEED", 0))

    def _first(self, number: int) -> Candidate:
        """Each phase is one cone that holds a whole shell. Free sizes differ from start to start."""
        aim, ground, rock = self.box.aim, self.box.ground, self._rock
        may_shrink = aim.is_sized and aim.is_wall_free
        candidate = self._empty(aim.terms(rock, self._rate, may_shrink), number)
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

    def _empty(self, terms: ScoreTerms, number: int) -> Candidate:
        ground, count = self.box.ground, self.box.aim.count
        columns, most = ground.shells.shape[1], _FEWEST_CONES + _CONES_FOR_A_PHASE * count
        benches = np.zeros((count + 2, *self.box.whole_pit.shape))
        benches[-1] = self.box.whole_pit
        tried = (
            np.tile(ground.shells[0], (count + 1, 1)),
            np.zeros((count + 1, columns), np.uint8),
            np.zeros(count + 1, np.int64),
            benches,
            benches.sum(axis=1),
        )
        cones = np.zeros((most, CONE_FIELDS), np.int64), np.zeros((most, columns), np.uint8)
        room = np.zeros((count + 1, 2), np.int64), np.zeros(benches.shape[1:]), np.zeros((4, columns), np.uint8)
        layout = Layout(*cones, *tried, np.zeros(FIGURES))
        pits, narrow, narrow_totals, benches, totals = (each.copy() for each in tried)
        trial = Trial(pits, narrow, narrow_totals, benches, totals, *room, self.box.aim.sums(), seeded(number + 100 * T("SEED", 0)))
        return Candidate(terms, layout, trial)

    def _breed(self, child: Candidate, parents: list[Candidate], charges: tuple[float, float]) -> None:
        """Make the child the best of a few crosses."""
        cones, best, best_score = child.layout.cones, child.layout.cones.copy(), -math.inf
        policy = best_policy = child.terms.policy
        for _ in range(T("TRIES", 6)):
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
        if inner and random.random() < T("MUT", 0.5):
            side, phase = inner[random.integers(len(inner))]
            inner[random.integers(len(inner))] = 1 - side, phase
            inner.sort(key=lambda pit: pair[pit[0]].ends[pit[1]])
        parts, taken = [], [0, 0]
        for number, (side, phase) in enumerate([*inner, final], 1):
            cones = pair[side].layout.cones
            parts.append(cones[(cones[:, PHASE] > taken[side]) & (cones[:, PHASE] <= phase + 1)])
            parts[-1][:, PHASE], taken[side] = number, max(taken[side], phase + 1)
        return np.vstack(parts)


def _unlike_first(ranked: list[Candidate], most: int) -> list[Candidate]:
    """With the best of a few unlike sizes of pit ahead: a small pit is sooner made good."""
    leaders: list[int] = []
    for place, each in enumerate(ranked):
        apart = (abs(each.ends[-1] - ranked[n].ends[-1]) / (ranked[n].ends[-1] or 1) for n in leaders)
        if len(leaders) < most and min(apart, default=1.0) > T("ND", 0.2):
            leaders.append(place)
    return [ranked[n] for n in (*leaders, *(n for n in range(len(ranked)) if n not in leaders))]
