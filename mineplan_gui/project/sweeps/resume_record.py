"""The finished cases of sweeps, a line of JSON each, so that an interrupted sweep can resume.

Lines are only ever added. One that a crash has cut short is passed over, and its case run again.
"""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from mineplan_gui import __version__
from mineplan_gui.errors import InputError
from mineplan_gui.planning import DESIGNS
from mineplan_gui.project.sweeps.batches import CaseResult
from mineplan_gui.settings.study import Study

RECORD_FILE = "sweep-record.jsonl"
_LINE = TypeAdapter(tuple[str, CaseResult])


def case_key(checksum: str, study: Study) -> str:
    """Of all that a case's figures hang on: the program, the model's files and every setting."""
    settings = study.model_dump(mode="json", exclude={"name"})
    return hashlib.sha256(json.dumps([__version__, checksum, settings]).encode()).hexdigest()


def read_record(path: Path) -> dict[str, CaseResult]:
    with _keeping(path):
        lines = path.read_bytes().splitlines() if path.exists() else []
    outcomes = {}
    for line in lines:
        with suppress(ValidationError):
            key, outcome = _LINE.validate_json(line)
            if len(outcome.designs) == len(DESIGNS):
                outcomes[key] = outcome
    return outcomes


def add_to_record(path: Path, outcomes: Mapping[str, CaseResult]) -> None:
    # The line break comes first, to end whatever a crash has left.
    lines = "".join(f"\n{json.dumps(entry)}" for entry in outcomes.items())
    with _keeping(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as stream:
            stream.write(lines.encode())
            stream.flush()
            os.fsync(stream.fileno())


@contextmanager
def _keeping(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"The record of the sweep cannot be kept ({error.strerror or error}).",
            "Close it in any other program, and check the disk's free space.",
            file=path,
        ) from error
