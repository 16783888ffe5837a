"""Bringing the manifest of an earlier format up to the present one."""

from collections.abc import Callable
from typing import Any

from mineplan_gui.planning import DESIGNS
from mineplan_gui.project.file.schema import FORMAT, Fault

Manifest = dict[str, Any]


def _with_units_of_tallies(manifest: Manifest) -> Manifest:
    models = [
        {**model, "tallies": [{**tally, "unit": ""} for tally in model["tallies"]]}
        for model in manifest["models"]
    ]
    return {**manifest, "models": models}


def _with_no_flows(design: Manifest, method: str) -> Manifest:
    """The reader finds the flows, as that takes the arrays."""
    added = {
        key: design[key] and {**design[key], field: None}
        for key, field in (("phases", "flows"), ("periods", "flows"), ("timetable", "policy"))
    }
    if (timetable := added["timetable"]) and timetable["gap"] is not None:
        timetable["gap_of"] = "balance" if method == "balanced" else "NPV before overflow"
    return {**design, **added}


def _to_format_2(manifest: Manifest) -> Manifest:
    scenarios = []
    for scenario in manifest["scenarios"]:
        if result := scenario["result"]:
            method = result["study"].get("schedule", {}).get("method")
            result = result | {name: _with_no_flows(result[name], method) for name in DESIGNS}
        scenarios.append({**scenario, "result": result})
    return {**_with_units_of_tallies(manifest), "scenarios": scenarios}


# Step n turns a manifest of format n into one of format n + 1. A released step never changes.
STEPS: dict[int, Callable[[Manifest], Manifest]] = {1: _to_format_2}


def migrate(manifest: Manifest) -> Manifest:
    for number in range(manifest["format"], FORMAT):
        try:
            manifest = {**STEPS[number](manifest), "format": number + 1}
        except (LookupError, TypeError, AttributeError, ValueError) as error:
            # A step sees the manifest before anything has checked it.
            raise Fault(f"its content is not that of format {number}") from error
    return manifest
