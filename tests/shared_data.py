"""Real models that are kept outside the repository; tests that need them skip without them."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
# Case, benches, the best pit's value, and its blocks where they are known.
OPTIMA = [
    ("marvin", 8, 1_415_655_436, 8516),
    ("marvin", None, 1_413_969_365, 8662),
    ("mclaughlin", 8, 1_219_441_599, None),
    ("mclaughlin", None, 1_210_337_158, None),
    ("copper", 8, 19_184_903.74, None),
    ("copper", None, 19_156_788.34, None),
    ("copper-pipe", 8, 1_022_358_844.45, None),
    ("copper-pipe", None, 983_323_703.93, None),
    ("bauxite-six", 8, 371.26, 92),
    ("bauxite-six", None, 371.26, 92),
]


def shared_file(relative):
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"{relative} is not in a folder named shared beside the repository")
    return path


def case_study(name):
    return shared_file(f"cases/{name}/study.toml")
