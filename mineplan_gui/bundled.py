"""Where the shipped resources are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# The wheel holds them inside the package; a checkout holds them beside it.
RESOURCES = (_PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent) / "resources"
EXAMPLE_STUDY = RESOURCES / "example" / "study.toml"
