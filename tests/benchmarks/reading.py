"""Reading a synthetic CSV of x, y, z and 20 realizations, against pyarrow's bare read.

python tests/benchmarks/reading.py [--runs 5]
"""

import argparse
import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.csv

REALIZATIONS = 20
COUNTS = {200_000: (100, 100, 20), 2_000_000: (200, 200, 50)}
READERS = ("pyarrow", "table", "model")


def write_model(path, count):
    z, y, x = np.indices(count[::-1]).reshape(3, -1)
    columns = {"x": 615005.0 + 10 * x, "y": 5846005.0 + 10 * y, "z": 702.5 + 5 * z}
    random = np.random.default_rng(1)
    for n in range(1, REALIZATIONS + 1):
        columns[f"au_{n}"] = random.lognormal(-1, 1, len(x)).round(3)
    pyarrow.csv.write_csv(pa.table(columns), path)


def measure(reader, path):
    """In a fresh process, so that no reader inherits another's memory."""
    from mineplan_gui.formats.model_file import read_model
    from mineplan_gui.formats.tables.format_detection import read_table
    from mineplan_gui.progress import Progress
    from mineplan_gui.settings.block_model import ModelSettings

    settings = ModelSettings(path=path.name, grades={"au": "au_*"}, density=2.7)
    read = {
        "pyarrow": lambda: pyarrow.csv.read_csv(path).num_rows,
        "table": lambda: read_table(path, settings.reading, Progress()).row_count,
        "model": lambda: len(read_model(settings, path.parent, Progress()).listed),
    }[reader]
    before, start = psutil.Process().memory_info().rss, time.perf_counter()
    rows = read()
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    print(json.dumps([rows, seconds, (peak - before) / 1e6]))


def in_a_process(*arguments):
    command = [sys.executable, __file__, *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def compare(runs):
    medians = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.csv"
        for rows in COUNTS:
            in_a_process("--write", rows, path)
            figures = {reader: [] for reader in READERS}
            for _ in range(runs):
                for reader in READERS:
                    found, *figure = json.loads(in_a_process("--measure", reader, path))
                    assert found == rows
                    figures[reader].append(figure)
            print(f"{rows:,} rows, {path.stat().st_size / 1e6:.0f} MB")
            for reader in READERS:
                seconds, megabytes = map(statistics.median, zip(*figures[reader], strict=True))
                medians[rows, reader] = np.array([seconds, megabytes])
                ratio = seconds / medians[rows, "pyarrow"][0]
                print(f"  {reader:8}{seconds:6.2f} s{ratio:6.2f} × pyarrow{megabytes:6.0f} MB")
    longer, larger = medians[2_000_000, "model"] / medians[200_000, "model"]
    print(f"Ten times the rows: {longer:.1f} times the time, {larger:.1f} times the memory")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--write", nargs=2, help=argparse.SUPPRESS)
    parser.add_argument("--measure", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.write:
        write_model(options.write[1], COUNTS[int(options.write[0])])
    elif options.measure:
        measure(options.measure[0], Path(options.measure[1]))
    else:
        compare(options.runs)
