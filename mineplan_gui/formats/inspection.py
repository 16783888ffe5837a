"""What is understood of a block model, for checking against its source."""

from pathlib import Path
from typing import Any

from mineplan_gui.formats.model_file import read_model
from mineplan_gui.formats.opening import study_for
from mineplan_gui.formats.study_file import blaming
from mineplan_gui.progress import Progress


def inspect_file(path: Path, progress: Progress) -> dict[str, Any]:
    """`path` is a study or a bare block model."""
    study, guesses = study_for(path, progress)
    with blaming(path):
        model = read_model(study.model, path.parent, progress, study.economics.mining_cost)
    return model.summary() | {"guesses": list(guesses), "warnings": list(model.warnings)}
