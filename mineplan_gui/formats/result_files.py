"""The result files of a run."""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from mineplan_gui.arrays import AnyArray
from mineplan_gui.errors import InputError
from mineplan_gui.formats.atomic_write import replacing, try_writing_in, write_bytes
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.risk.probability_pit import ProbabilityPit
from mineplan_gui.planning.schedule.accounts import Accounts, RiskProfile, strip_ratio
from mineplan_gui.progress import Progress

RESULT_FILES = ("blocks.csv", "phases.csv", "periods.csv", "shells.csv", "summary.json")
_CELLS_AT_ONCE = 500_000
_STATISTICS = ("etype", "mean", "p10", "p50", "p90")
Columns = dict[str, Iterable[Any]]


def check_destination(
    folder: Path, inputs: Iterable[Path], names: Iterable[str] = RESULT_FILES
) -> None:
    """Refuse a folder that cannot take the results, or where they would replace an input."""
    at_fault = folder
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise InputError("This is a file.", "Choose a folder for the results.", file=nearest)
        try_writing_in(nearest)
        sources = [path for path in inputs if path.exists()]
        for at_fault in filter(Path.exists, (folder / name for name in names)):
            if any(map(at_fault.samefile, sources)):
                raise InputError(
                    "The results would replace this file, which the study reads.",
                    "Choose another folder for them.",
                    file=at_fault,
                )
            at_fault.open("ab").close()  # on Windows, this fails while a spreadsheet has it open
    except OSError as error:
        raise InputError(
            f"The results cannot be written here ({error.strerror or error}).",
            "Close them in any other program, or choose another folder.",
            file=at_fault,
        ) from error


def write_results(result: Result, folder: Path, progress: Progress) -> None:
    """The summary comes last, so a new one means that the other files are new too."""
    _write_blocks(result, folder / "blocks.csv", progress)
    phases, periods = [], []
    for name, design in result.designs.items():
        phases.append(
            _numbered(name, "phase", len(design.phases))
            | {"blocks": design.phase_blocks}
            | _account_columns(design.phases, "value")
        )
        columns = _account_columns(design.periods or design.phases, "cash_flow")
        periods.append(_numbered(name, "period", len(design.periods or ())) | columns)
    _write_csv(folder / "phases.csv", phases)
    _write_csv(folder / "periods.csv", periods)
    _write_csv(folder / "shells.csv", [_shell_columns(result)])
    summary = json.dumps(result.summary(), indent=2, allow_nan=False)
    write_bytes(folder / "summary.json", f"{summary}\n".encode())


def _numbered(design: str, entry: str, count: int) -> Columns:
    return {"design": [design] * count, entry: range(1, count + 1)}


def _account_columns(accounts: Accounts, cash_name: str) -> Columns:
    # The fixed first word keeps an element's name from being read as a spreadsheet formula.
    spreads: dict[str, RiskProfile | None] = {
        "ore_tonnes": accounts.ore,
        "waste_tonnes": accounts.waste,
        "strip_ratio": accounts.strip_ratio,
        **{f"metal_{element}": metal for element, metal in accounts.metal.items()},
        cash_name: accounts.cash,
        "discounted_cash_flow": accounts.discounted,
        "overflow_tonnes": accounts.overflow if accounts.discounted else None,
    }
    columns: Columns = {"tonnes": accounts.tonnes}
    for name, spread in spreads.items():
        blank = dict.fromkeys(_STATISTICS, np.full(len(accounts), np.nan))
        for statistic, values in (spread.statistics() if spread else blank).items():
            columns[f"{name}_{statistic}"] = values
    return columns


def _shell_columns(result: Result) -> Columns:
    shells = result.shells
    numbers = np.arange(1, len(shells) + 1)
    phase = np.searchsorted(result.phase_shells, numbers) + 1
    return {
        "shell": numbers,
        "factor": shells.factors,
        "phase": np.where(phase <= len(result.phase_shells), phase, 0),
        "blocks": shells.blocks,
        "tonnes": shells.tonnes,
        "ore_tonnes": shells.ore,
        "waste_tonnes": np.maximum(shells.tonnes - shells.ore, 0.0),
        "strip_ratio": strip_ratio(shells.tonnes, shells.ore),
        **{f"metal_{element}": metal for element, metal in shells.metal.items()},
        "etype_value": shells.etype_value,
        "expected_value": shells.expected_value,
        **{
            f"npv_{case}": shells.npvs.get(case, np.full(len(shells), np.nan))
            for case in ("best", "specified", "worst")
        },
    }


def _write_csv(path: Path, parts: list[Columns]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(parts[0])
    for columns in parts:
        writer.writerows(map(_field, row) for row in zip(*columns.values(), strict=False))
    # Excel reads other alphabets rightly only after a byte order mark.
    write_bytes(path, text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig"))


def _field(value: Any) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.12g}" if math.isfinite(value) else ""
    return str(value)


def _write_blocks(result: Result, path: Path, progress: Progress) -> None:
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    with replacing(path) as stream:
        for index, columns in enumerate(_block_columns(result, progress)):
            if index == 0:
                stream.write(f"{','.join(columns)}\n".encode())
            texts = [_as_text(numbers) for numbers in columns.values()]
            pyarrow.csv.write_csv(pa.Table.from_arrays(texts, list(columns)), stream, options)


def _as_text(numbers: AnyArray) -> Any:
    """Blocks share most of their numbers, so each distinct one is formatted only once."""
    # pa.array would import pandas, which takes longer than writing a small model.
    buffers = [None, pa.py_buffer(np.ascontiguousarray(numbers))]
    array = pa.Array.from_buffers(pa.from_numpy_dtype(numbers.dtype), len(numbers), buffers)
    coded = array.dictionary_encode()
    return coded.dictionary.cast(pa.string()).take(coded.indices)


def _block_columns(result: Result, progress: Progress) -> Iterator[dict[str, AnyArray]]:
    model, pit = result.model, result.analysis(ProbabilityPit)
    for start in range(0, model.grid.cell_count, _CELLS_AT_ONCE):
        progress.report("Writing the results", start / model.grid.cell_count)
        cells = start + np.flatnonzero(model.rock[start : start + _CELLS_AT_ONCE])
        x, y, z = np.round(model.grid.centres(cells), 6).T + 0.0
        yield {
            "x": x,
            "y": y,
            "z": z,
            "tonnes": np.round(model.tonnes[cells], 9),
            "stochastic_phase": result.stochastic.phase[cells],
            "conventional_phase": result.conventional.phase[cells],
            "shell": result.shells.shell[cells],
            **({"probability": pit.shares(cells)} if pit else {}),
        }
