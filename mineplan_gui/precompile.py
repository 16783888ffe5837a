"""Compiling the kernels ahead of the first run: `python -m mineplan_gui.precompile`.

It runs tiny synthetic studies, so the kernels are compiled for just the arguments that real runs
give them. What it misses or fails at is compiled at first use, as ever.
"""

import hashlib
import os
import sys
import tempfile
import time
from contextlib import suppress
from copy import deepcopy
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from mineplan_gui.solver.kernel_cache import kernel_folder, kernel_sources

_SEARCHED = {"count": 3, "sizing": "npv", "final_pit": "npv", "min_width": 20}
_STOCKPILE = {"stockpiles": {"low": {"rehandling_cost": 0.5}}}
# What each study adds to the plain one. The likeliest come first, as a run may not wait for all.
STUDIES: dict[str, dict[str, dict[str, Any]]] = {
    "pits and phases": {"shells": {"engine": "lg"}, "phases": _SEARCHED},
    "large models and topography": {
        "model": {"topography": "ground.csv"},
        "shells": {"engine": "pseudoflow"},
    },
    "cut-offs and stockpiles": {
        "economics": _STOCKPILE,
        "phases": _SEARCHED,
        "schedule": {"cut_off": "optimised"},
    },
    "drillholes": {
        "model": {
            "drillholes": {"samples": "blocks.csv", "grades": {"au": "au_1"}},
            "simulation": {"realizations": 2},
        }
    },
    # Compiling counts against the limit, and a search that is cut short would miss kernels.
    "schedules and their bound": {"schedule": {"method": "npv", "time_limit": 120, "bound": True}},
}


def is_due() -> bool:
    """Whether these kernels have yet to be compiled, and can be kept once they are."""
    try:
        return (record := _record()) is not None and not record.exists()
    except OSError:
        return False


def precompile() -> None:
    """A study that fails is told and not tried again, or every start would wait for it."""
    if not is_due():
        return
    _say("Compiling the solver for this computer. This is done once, and takes a minute or two.")
    started = time.monotonic()
    for number, (title, additions) in enumerate(STUDIES.items(), 1):
        _say(f"  {number} of {len(STUDIES)}: {title}")
        try:
            run_tiny_study(additions)
        except Exception as error:
            _say(f"  That failed, and is left to the first run that needs it: {error}")
    with suppress(OSError):
        if record := _record():
            record.touch()
    _say(f"Compiling took {time.monotonic() - started:.0f} s.")


def run_tiny_study(additions: dict[str, dict[str, Any]]) -> None:
    """From files to the summary, on a synthetic lens of gold in three realizations."""
    from mineplan_gui.api import run_study  # slow to import, and seldom due

    study: dict[str, dict[str, Any]] = {
        "model": {"path": "blocks.csv", "grades": {"au": "au_*"}, "density": 2.5},
        "economics": {
            "mining_cost": 2.0,
            "elements": {"au": {"grade_unit": "g/t", "price": 60.0, "price_unit": "g"}},
            "processes": {"mill": {"cost": 20.0, "recovery": {"au": 0.9}, "capacity": 1e5}},
        },
        "shells": {"factors": [0.2, 0.3, 0.4, 0.6, 0.8]},
        "phases": {"count": 3},
        "schedule": {"mining_capacity": 3e5, "time_limit": 0.1},
    }
    study = {name: section | additions.get(name, {}) for name, section in study.items()}
    with tempfile.TemporaryDirectory() as folder:
        _write_deposit(Path(folder))
        model = study["model"] = deepcopy(study["model"])
        for table in (model, model.get("drillholes", {})):
            for key in {"path", "topography", "samples"} & set(table):
                table[key] = str(Path(folder, table[key]))
        run_study(study).summary()


def _write_deposit(folder: Path) -> None:
    import numpy as np

    z, y, x = np.indices((6, 14, 14)).reshape(3, -1) * 10.0 + 5
    lens = 3 * np.exp(-((x - 70) ** 2 + (y - 70) ** 2 + (z - 30) ** 2) / 700)
    grades = lens * np.random.default_rng(1).lognormal(0, 0.5, (3, len(lens)))
    tables = {
        "blocks.csv": ("x,y,z,au_1,au_2,au_3", np.column_stack([x, y, z, *grades])),
        "ground.csv": ("x,y,z", np.array([[0, 0, 50], [140, 0, 60], [0, 140, 50], [140, 140, 60]])),
    }
    for name, (header, rows) in tables.items():
        np.savetxt(folder / name, rows, "%.3f", ",", header=header, comments="")


def _record() -> Path | None:
    """The file that says it is done. Its name follows what makes Numba compile anew."""
    if (folder := kernel_folder(os.environ.get("NUMBA_CACHE_DIR", ""))) is None:
        return None
    if getattr(sys, "frozen", False):
        files = [Path(sys.executable)]
    else:
        numba = find_spec("numba")
        files = [*kernel_sources(), *([Path(numba.origin)] if numba and numba.origin else [])]
    facts = repr([sys.version, *((file, file.stat().st_mtime_ns) for file in files)])
    return folder / f"compiled-{hashlib.sha256(facts.encode()).hexdigest()[:12]}"


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    precompile()
