import os

import pytest
from hypothesis import HealthCheck, settings

from mineplan_gui.folders import cache_folder

# A process that a test gives a home of its own would otherwise compile every kernel again.
os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder() / "kernels"))

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests share costly fixtures, and windows would take each other's keyboard."""
    for item in items:
        is_window = item.path.parent.name == "app" and item.path.name.startswith("test_")
        item.add_marker(pytest.mark.xdist_group("app" if is_window else item.path.stem))
