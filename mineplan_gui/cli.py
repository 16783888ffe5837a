"""The `mineplan` command. Each subcommand imports only what it needs, to start quickly."""

import argparse
import atexit
import gc
import io
import json
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from threading import current_thread, main_thread

from mineplan_gui import __version__
from mineplan_gui.errors import InputError
from mineplan_gui.progress import Progress

BAD_INPUT = 2
INTERRUPTED = 130
PIPE_CLOSED = 141


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console's code page may lack a name's letters
    options = _parser().parse_args(_with_command(sys.argv[1:] if arguments is None else arguments))
    try:
        status: int = options.command(options)
        print(end="", flush=True)  # a closed pipe shows here, and not as Python exits
    except InputError as error:
        print(f"mineplan: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print(
            "mineplan: Out of memory. Close other programs, or use larger blocks.", file=sys.stderr
        )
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
    run.add_argument("study", type=Path, metavar="STUDY.toml")
    run.add_argument(
        "--out", type=Path, metavar="DIR", required=True, help="folder for the results"
    )
    run.add_argument(
        "--report",
        action="store_true",
        help="add report.pdf, report.xlsx, stochastic.dxf and conventional.dxf",
    )
    run.set_defaults(command=_run)

    inspect = commands.add_parser("inspect", help="print what is understood of a model, as JSON")
    inspect.add_argument(
        "file", type=Path, metavar="FILE", help="a block model, a study or a project"
    )
    inspect.set_defaults(command=_inspect)

    example = commands.add_parser("example", help="write the example study and its model")
    example.add_argument("folder", type=Path, metavar="DIR")
    example.set_defaults(command=_example)
    for command in (gui, run, inspect, example):
        command.allow_abbrev = False
    return parser


def _gui(options: argparse.Namespace) -> int:
    from mineplan_gui.app.start import start

    status: int = start(options.file, options.screenshot)
    return status


def _run(options: argparse.Namespace) -> int:
    from mineplan_gui.api import run_for_report, run_study_file
    from mineplan_gui.figures.findings import comparison_text
    from mineplan_gui.formats.results import write_results

    atexit.register(gc.freeze)  # collecting Numba's many objects would only delay the exit
    stages: set[str] = set()

    def say_once(stage: str, _fraction: float) -> None:
        if stage not in stages:
            stages.add(stage)
            print(stage, file=sys.stderr, flush=True)

    progress = Progress(say_once)
    left_out: list[str] = []
    with _cancelling_on_interrupt(progress):
        if options.report:
            from mineplan_gui.reports.deliverables import write_deliverables

            project = run_for_report(options.study, progress, options.out)
            result = project.results[project.current_id]
            write_results(result, options.out, progress)
            left_out = write_deliverables(project, options.out, progress)
        else:
            result = run_study_file(options.study, progress, options.out)
            write_results(result, options.out, progress)
    for warning in (*result.warnings, *left_out):
        print(f"Warning: {warning}", file=sys.stderr)
    print(f"\n{comparison_text(result)}")
    if result.analyses:
        from mineplan_gui.figures.risk.topics import answers_text  # brings Matplotlib

        print(answers_text(result))
    print(f"\nThe results are in {options.out}")
    return 0


@contextmanager
def _cancelling_on_interrupt(progress: Progress) -> Iterator[None]:
    """Numba may swallow a KeyboardInterrupt or turn it into another error, so cancel as well."""
    if current_thread() is not main_thread():
        yield
        return
    interrupted = False

    def interrupt(_signal: int, _frame: object) -> None:
        nonlocal interrupted
        interrupted = True
        progress.cancel()
        raise KeyboardInterrupt

    usual = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except Exception:
        if interrupted:
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, usual)


def _inspect(options: argparse.Namespace) -> int:
    from mineplan_gui.formats.inspection import inspect_file

    print(json.dumps(inspect_file(options.file, Progress()), indent=2))
    return 0


def _example(options: argparse.Namespace) -> int:
    from mineplan_gui.formats.example import write_example

    print(write_example(options.folder))
    return 0
