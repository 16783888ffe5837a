"""Where the shipped resources and the manual are."""

import sys
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# The wheel holds them inside the package; a checkout holds them beside it.
_HOLDER = _PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent
RESOURCES = _HOLDER / "resources"
MANUAL = _HOLDER / "docs"
EXAMPLE_STUDY = RESOURCES / "example" / "study.toml"
PAPER_STUDY = EXAMPLE_STUDY.with_name("paper.toml")  # the example's second scenario
HOLES_STUDY = EXAMPLE_STUDY.with_name("holes.toml")  # from synthetic drillholes
# Only the frozen bundle carries other people's libraries, and so their licences.
NOTICES = Path(sys.executable).with_name("licences") if getattr(sys, "frozen", False) else None
