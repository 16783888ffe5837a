"""A model as its settings shape it: cut by the topography, reblocked, then padded."""

from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.source import ModelSettings
from mineplan_gui.progress import Progress


def reshaped(
    model: BlockModel,
    settings: ModelSettings,
    folder: Path,
    mining_cost: float | None,
    progress: Progress,
) -> BlockModel:
    """The same object when the settings ask for nothing."""
    for name in ("topography", "reblock", "padding"):
        if getattr(settings, name):
            raise InputError("This cannot be applied yet.", "Clear it.", setting=f"model.{name}")
    return model
