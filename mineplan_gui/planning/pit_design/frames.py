"""The conceptual designs' figures as pandas DataFrames, as `tables.py` has the result's own."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from mineplan_gui.geometry.pit_design.designed_pit import DesignedPit
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.pit_design.reconciliation import (
    DESIGN,
    GAINED,
    LOST,
    SHELL,
    Reconciliation,
)
from mineplan_gui.planning.tables import typed_frame

if TYPE_CHECKING:
    from pandas import DataFrame

_PARTS = {"shell": SHELL, "gained": GAINED, "lost": LOST, "designed": DESIGN}


def ramp_frame(pits: Mapping[DesignName, Sequence[DesignedPit]]) -> DataFrame:
    """Each ramp's centre line, from its foot."""
    kinds = {"design": str, "phase": np.int64, "ramp": np.int64} | dict.fromkeys("xyz", float)
    parts = []
    for name, phases in pits.items():
        for phase, pit in enumerate(phases, 1):
            for ramp, line in enumerate(pit.ramps, 1):
                keys = (np.full(len(line), key) for key in (name, phase, ramp))
                parts.append((*keys, *line.T))
    return typed_frame(kinds, parts)


def reconciliation_frame(
    reconciliations: Mapping[DesignName, Sequence[Reconciliation]], elements: Iterable[str]
) -> DataFrame:
    """The pit at the end of each phase against its shell. Realization 0 is the e-type model."""
    elements = list(elements)
    figures = ["tonnes", "ore_tonnes", *(f"metal_{element}" for element in elements), "value"]
    kinds = {"design": str, "phase": np.int64, "realization": np.int64}
    kinds |= {f"{figure}_{part}": float for figure in figures for part in _PARTS}
    parts = []
    for name, phases in reconciliations.items():
        for phase, each in enumerate(phases, 1):
            count = len(each.value)
            metals = (each.metal[element] for element in elements)
            amounts = np.tile(each.tonnes, (count, 1)), each.ore, *metals, each.value
            columns = [np.full(count, name), np.full(count, phase), np.arange(count)]
            columns += [amount[:, part] for amount in amounts for part in _PARTS.values()]
            parts.append(columns)
    return typed_frame(kinds, parts)
