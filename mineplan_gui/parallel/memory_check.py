"""Refusing a model that would not fit, before any of it is allocated."""

from pathlib import Path

import psutil

from mineplan_gui.errors import InputError


def require_memory(
    needed_bytes: float, what: str, remedy: str, *, file: Path, setting: str | None = None
) -> None:
    free_bytes = psutil.virtual_memory().available
    if needed_bytes > free_bytes:
        raise InputError(
            f"{what} would need {needed_bytes / 1e9:,.1f} GB of memory, "
            f"and {free_bytes / 1e9:,.1f} GB is free.",
            remedy,
            file=file,
            setting=setting,
        )
