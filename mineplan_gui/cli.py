"""The `mineplan` command. Each subcommand imports only what it needs, to start quickly."""

import argparse
import gc
import io
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from mineplan_gui import __version__
from mineplan_gui.errors import InputError, out_of_memory
from mineplan_gui.progress import Progress

BAD_INPUT = 2
INTERRUPTED = 130
PIPE_CLOSED = 141


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console's code page may lack a name's letters
    options = _parser().parse_args(_with_command(sys.argv[1:] if arguments is None else arguments))
    if arguments is None and options.command is _run:
        # A run leaves next to no cycles, and scanning what Numba and pandas load is slow.
        gc.set_threshold(1_000_000)
    try:
        status: int = options.command(options)
        print(end="", flush=True)  # a closed pipe shows here, and not as Python exits
    except InputError as error:
        print(f"mineplan: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print(f"mineplan: {out_of_memory()}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("mineplan: Stopped.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # as under `| head`; what is still buffered must go somewhere
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    return status


def _with_command(arguments: Sequence[str]) -> Sequence[str]:
    """A file manager passes a double-clicked or dropped file alone, which means `gui FILE`."""
    first = arguments[0] if arguments else ""
    # A plain word is a command, mistyped perhaps, even where a file has that name.
    is_path = not first.startswith("-") and any(mark in first for mark in "./\\")
    return ["gui", *arguments] if is_path else arguments


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mineplan",
        allow_abbrev=False,
        description="Open pit and phase design over all realizations of an orebody. "
        "With no command, the window opens on the example, or on a file that is named.",
    )
    parser.add_argument("--version", action="version", version=f"Mineplan {__version__}")
    parser.set_defaults(command=_gui, file=None, screenshot=None)
    commands = parser.add_subparsers(metavar="COMMAND")

    gui = commands.add_parser("gui", help="open a study, project or block model in the window")
    gui.add_argument("file", type=Path, nargs="?", metavar="FILE")
    gui.add_argument(
        "--screenshot", type=Path, metavar="PNG", help="run, save a picture of the window and exit"
    )

    run = commands.add_parser("run", help="run a study without a display")
    _add_solving_arguments(run)
    run.add_argument(
        "--report",
        action="store_true",
        help="add report.pdf, report.xlsx and DXF drawings of both designs",
    )
    run.add_argument(
        "--surpac", action="store_true", help="add each design's surfaces and outlines for Surpac"
    )
    run.set_defaults(command=_run)

    sweep = commands.add_parser(
        "sweep",
        help="run a study for every combination of some settings",
        description="Write sweep.csv, with a row for each combination. "
        "An interrupted sweep resumes when it is given the same folder.",
    )
    _add_solving_arguments(sweep)
    sweep.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="KEY=VALUES",
        help="a setting and its values, as slopes.angle=40,45,50 or slopes.angle=40:50:5 "
        "(start, stop, step); give it once for each setting",
    )
    sweep.set_defaults(command=_sweep)

    simulate = commands.add_parser(
        "simulate",
        help="simulate realizations from a study's drillholes",
        description="Write composites.csv, realizations.csv and findings.csv, and say whether "
        "the realizations can be trusted. The study needs no economics.",
    )
    _add_study_arguments(simulate)
    simulate.set_defaults(command=_simulate)

    inspect = commands.add_parser("inspect", help="print what is understood of a model, as JSON")
    inspect.add_argument(
        "file", type=Path, metavar="FILE", help="a block model, a study or a project"
    )
    inspect.set_defaults(command=_inspect)

    example = commands.add_parser(
        "example", help="write the example's studies, model and drillholes"
    )
    example.add_argument("folder", type=Path, metavar="DIR")
    example.set_defaults(command=_example)
    for command in (gui, run, sweep, simulate, inspect, example):
        command.allow_abbrev = False
    return parser


def _add_study_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("study", type=Path, metavar="STUDY.toml")
    command.add_argument(
        "--out", type=Path, metavar="DIR", required=True, help="folder for the results"
    )


def _add_solving_arguments(command: argparse.ArgumentParser) -> None:
    _add_study_arguments(command)
    command.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="run sweeps and analyses of risk on the Dask cluster at tcp://HOST:PORT",
    )


def _gui(options: argparse.Namespace) -> int:
    from mineplan_gui.app.start import start

    status: int = start(options.file, options.screenshot)
    return status


def _run(options: argparse.Namespace) -> int:
    from mineplan_gui import console

    console.run(options.study, options.out, options.report, options.surpac, options.scheduler)
    return 0


def _sweep(options: argparse.Namespace) -> int:
    from mineplan_gui import console

    console.sweep(options.study, options.vary, options.out, options.scheduler)
    return 0


def _simulate(options: argparse.Namespace) -> int:
    from mineplan_gui import console

    console.simulate(options.study, options.out)
    return 0


def _inspect(options: argparse.Namespace) -> int:
    from mineplan_gui.project.opening import inspect_file

    print(json.dumps(inspect_file(options.file, Progress()), indent=2))
    return 0


def _example(options: argparse.Namespace) -> int:
    from mineplan_gui.formats.example_files import write_example

    print(write_example(options.folder))
    return 0
