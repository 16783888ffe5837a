"""Refusing a model that would not fit, before any of it is allocated."""

from pathlib import Path

from mineplan_gui.errors import InputError


def free_bytes() -> int:
    import psutil  # not needed for the window to open

    return psutil.virtual_memory().available


def require_memory(
    needed_bytes: float, what: str, remedy: str, *, file: Path | None, setting: str | None = None
) -> None:
    if needed_bytes > (free := free_bytes()):
        raise InputError(
            f"{what} would need {needed_bytes / 1e9:,.1f} GB of memory, "
            f"and {free / 1e9:,.1f} GB is free.",
            remedy,
            file=file,
            setting=setting,
        )
