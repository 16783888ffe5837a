"""Which sign of dip points downward."""

import numpy as np
from scipy.spatial import KDTree

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.phrases import count_of

_STEEP = 45.0
_UNDERGROUND_M = 30.0
_NEIGHBOURS = 3
_SETTING = "model.drillholes.dips"


def downward(
    dips: Floats, hole: Ints, collars_m: Floats, rule: str, file: str
) -> tuple[Floats, str]:
    """The dips with positive downward, and a remark on how they were read and why."""
    why = f"as {_SETTING} says"
    if rule == "auto":
        rule, why = _work_out(dips, hole, collars_m)
    dips = {"all down": np.abs(dips), "negative down": -dips, "positive down": dips}[rule]
    how = "point down whatever their sign" if rule == "all down" else f"are {rule}ward"
    remark = f"Dips in {file} {how}, {why}."
    if rising := len(np.unique(hole[dips < 0])):
        remark += f" So {count_of(rising, 'hole')} {'goes' if rising == 1 else 'go'} upward."
    if _SETTING not in why and (rising or rule == "all down"):
        remark += f" If that is wrong, set {_SETTING}."
    return dips, remark


def _work_out(dips: Floats, hole: Ints, collars_m: Floats) -> tuple[str, str]:
    """Most drilling goes down. Holes of the other sign rise only if they can: out of a slope at
    a shallow angle, or from underground."""
    holes, places, counts = np.unique(hole, return_inverse=True, return_counts=True)
    means = np.bincount(places, dips) / counts
    sign = 1 if np.sin(np.radians(means)).sum() > 1e-9 else -1
    word, other = ("positive", "negative")[::sign]
    usual, contrary = means * sign > 0, means * sign < 0
    if not contrary.any():
        return f"{word} down", f"since no hole's dip is {other}"
    tally = f"since {usual.sum():,} of {len(holes):,} holes have {word} dips"
    if np.median(np.abs(means[contrary])) <= _STEEP:
        return f"{word} down", f"{tally} and the {other} ones are shallow"
    surface, own = collars_m[holes[usual]], collars_m[holes[contrary]]
    nearest = list(range(1, min(_NEIGHBOURS, len(surface)) + 1))
    _, neighbours = KDTree(surface[:, :2]).query(own[:, :2], k=nearest)
    if np.median(np.median(surface[neighbours, 2], axis=1) - own[:, 2]) > _UNDERGROUND_M:
        return f"{word} down", f"{tally} and the {other} ones start underground"
    return "all down", f"{tally}, and the {other} ones are as steep and would rise into the air"
