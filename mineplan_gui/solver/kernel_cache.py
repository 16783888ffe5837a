"""Choosing the folder for the kernels' machine code.

Left to itself, or given a folder that it cannot use, Numba tries beside the source. It tries with
`tempfile`, which on Windows takes a refusal for a clash of names and in some Pythons never stops.
"""

import hashlib
import logging
import re
from functools import cache
from pathlib import Path

from mineplan_gui.folders import cache_folder, try_writing_in

_PACKAGE = Path(__file__).parent.parent
_HAS_KERNELS = re.compile(rb"\n(@|def )(kernel|in_place_kernel|kernel_part|inlined)\b")


def kernel_sources(package: Path = _PACKAGE) -> list[Path]:
    return [
        file for file in sorted(package.rglob("*.py")) if _HAS_KERNELS.search(file.read_bytes())
    ]


def kernels_digest(package: Path) -> str:
    """Numba misses a change in a helper from another file, and in a bundle a change in any."""
    return hashlib.sha256(b"".join(map(Path.read_bytes, kernel_sources(package)))).hexdigest()[:12]


@cache
def kernel_folder(chosen: str) -> Path | None:
    """One that can be written: under `chosen` if that is given, or else in the user's cache."""
    name = f"mineplan-{kernels_digest(_PACKAGE)}"
    for parent in [*([Path(chosen)] if chosen else []), cache_folder() / "kernels"]:
        folder = (parent / name).absolute()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # Numba writes in subfolders, which an administrator's run may have made.
            for each in (folder, *filter(Path.is_dir, folder.iterdir())):
                try_writing_in(each)
        except OSError as error:
            logging.getLogger(__name__).warning(
                "The compiled solver cannot be kept in %s (%s). "
                "Set NUMBA_CACHE_DIR to a folder that you may write in.",
                folder,
                error.strerror or error,
            )
        else:
            return folder
    return None
