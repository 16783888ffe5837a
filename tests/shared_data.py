"""Real models that are kept outside the repository; tests that need them skip without them."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_file(relative):
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"{relative} is not in a folder named shared beside the repository")
    return path


def case_study(name):
    return shared_file(f"cases/{name}/study.toml")
