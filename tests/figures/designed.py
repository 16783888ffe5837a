"""One small study with conceptual designs, on a rotated grid far from the origin, solved once."""

from functools import cache

from tests.figures.subjects import SCHEDULED
from tests.planning.building import deposit, planned

BENCHES = {"bench_height": 10, "berm_width": 3, "ramp_width": 8, "ramp_gradient": 0.15}
SETTINGS = SCHEDULED | {"phases": {"count": 2}}


def designed_model():
    place = {"origin": (512_340.125, 5_846_925.0, 300.0), "rotation": 30.0}
    return deposit(shape=(6, 14, 16), size=(15.0, 15.0, 10.0), **place)


@cache
def designed_result():
    return planned(designed_model(), pit_design=BENCHES, **SETTINGS)


def designed_pits(design="stochastic"):
    return [each.pit for each in designed_result().analyses["pit_design"].phases(design)]
