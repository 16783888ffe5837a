"""Bringing the manifest of an earlier format up to the present one."""

from collections.abc import Callable
from typing import Any

from mineplan_gui.project.file.schema import FORMAT, Fault

Manifest = dict[str, Any]


def _with_units_of_tallies(manifest: Manifest) -> Manifest:
    models = [
        {**model, "tallies": [{**tally, "unit": ""} for tally in model["tallies"]]}
        for model in manifest["models"]
    ]
    return {**manifest, "models": models}


# Step n turns a manifest of format n into one of format n + 1. A released step never changes.
STEPS: dict[int, Callable[[Manifest], Manifest]] = {1: _with_units_of_tallies}


def migrate(manifest: Manifest) -> Manifest:
    for number in range(manifest["format"], FORMAT):
        try:
            manifest = {**STEPS[number](manifest), "format": number + 1}
        except (LookupError, TypeError, AttributeError, ValueError) as error:
            # A step sees the manifest before anything has checked it.
            raise Fault(f"its content is not that of format {number}") from error
    return manifest
