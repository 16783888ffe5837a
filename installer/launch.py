"""Set Mineplan up, then start it (`run`), check it (`test`) or freeze it (`bundle`).

The scripts beside this file call it before anything is installed, so it uses only the standard
library. Set-up talks on standard error, which leaves standard output to the program.
"""

import hashlib
import importlib.util
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
RECORD_NAME = "mineplan-install.json"
WINDOWS = sys.platform == "win32"

# What Qt, its X11 plugin and VTK load, and a font to draw text with.
WINDOW_PACKAGES = (
    "fonts-dejavu-core",
    "libdbus-1-3",
    "libegl1",
    "libfontconfig1",
    "libgl1",
    "libgl1-mesa-dri",
    "libglib2.0-0",
    "libglx-mesa0",
    "libx11-xcb1",
    "libxcb-cursor0",
    "libxcb-icccm4",
    "libxcb-image0",
    "libxcb-keysyms1",
    "libxcb-randr0",
    "libxcb-render-util0",
    "libxcb-shape0",
    "libxcb-sync1",
    "libxcb-xfixes0",
    "libxcb-xinerama0",
    "libxkbcommon-x11-0",
)
TEST_PACKAGES = ("xauth", "xvfb")
SPREADSHEET_PACKAGES = ("libreoffice-calc",)
BUNDLE_PACKAGES = ("binutils",)
STATIC_CHECKS = ("ruff check", "ruff format --check", "mypy", "lint-imports")
TWO_AT_ONCE = ("--numprocesses=2", "--dist=loadgroup")
# Without -noreset the server restarts when its last client leaves, and refuses the next one.
XVFB = ("xvfb-run", "--auto-servernum", "--server-args=-screen 0 1920x1080x24 -noreset")


class SetupError(Exception):
    """Set-up cannot go on. The message says what to do."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: str | Path) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def program(name: str, venv: Path = VENV) -> str:
    return str(venv / "Scripts" / f"{name}.exe" if WINDOWS else venv / "bin" / name)


# System libraries


def missing_packages(wanted: Sequence[str], listing: str) -> list[str]:
    """`listing` has a line per package: its status, its name and the names that it provides."""
    present: set[str] = set()
    for line in listing.splitlines():
        status, _, names = line.partition(" ")
        if status == "installed":
            # Newer releases rename some (libglib2.0-0t64) and only provide the old name.
            present.update(name.split()[0] for name in names.split(",") if name.strip())
    return [package for package in wanted if package not in present]


def root_prefix() -> list[str] | None:
    """What makes a command run as root without a password, if anything does."""
    if os.geteuid() == 0:
        return []
    return ["sudo", "-n"] if succeeds("sudo", "-n", "true") else None


def install_packages(packages: Sequence[str]) -> None:
    """A failure is not fatal: all but the window works without them."""
    install = ["install", "-y", "--no-install-recommends", *packages]
    if (prefix := root_prefix()) is not None:
        say(f"Installing system packages: {' '.join(packages)}")
        apt = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        for arguments in (["update"], install):
            status = subprocess.call(apt + arguments, stdin=subprocess.DEVNULL, stdout=sys.stderr)
        if status == 0:
            return
    say("The window needs system packages that are missing. Install them with:\n")
    say(f"    sudo apt-get update && sudo apt-get {' '.join(install)}\n")


def ensure_system_packages(wanted: Sequence[str]) -> None:
    if not (shutil.which("dpkg-query") and shutil.which("apt-get")):
        return
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package},${Provides}\n"]
    listing = subprocess.run(query, capture_output=True, text=True).stdout
    if missing := missing_packages(wanted, listing):
        install_packages(missing)


# The virtual environment


@dataclass(frozen=True)
class Record:
    """What an environment holds. `fingerprint` is empty until its first install has finished."""

    location: str
    fingerprint: str = ""
    with_tests: bool = False


def read_record(venv: Path) -> Record | None:
    try:
        return Record(**json.loads((venv / RECORD_NAME).read_bytes()))
    except OSError, ValueError, TypeError:
        return None


def write_record(venv: Path, record: Record) -> None:
    (venv / RECORD_NAME).write_text(json.dumps(asdict(record)), encoding="utf-8")


def fingerprint(root: Path) -> str:
    return hashlib.sha256(bytes(root) + (root / "pyproject.toml").read_bytes()).hexdigest()


def is_usable(venv: Path) -> bool:
    check = "import sys, pip; sys.exit(sys.version_info < (3, 14) or sys.prefix == sys.base_prefix)"
    return succeeds(program("python", venv), "-c", check)


def next_step(
    found: Record | None, wanted: Record, *, usable: bool, has_program: bool
) -> Literal["create", "install", "nothing"]:
    if not usable:
        return "create"
    if found is None:
        return "install"  # someone's own environment: add to it rather than replace it
    # A moved one's scripts name the old path, and an unfinished one may hold half a package.
    if found.location != wanted.location or not found.fingerprint:
        return "create"
    lacks_tests = wanted.with_tests and not found.with_tests
    if found.fingerprint != wanted.fingerprint or lacks_tests or not has_program:
        return "install"
    return "nothing"


def create_environment(venv: Path) -> None:
    if not all(map(importlib.util.find_spec, ("venv", "ensurepip"))):
        version = f"{sys.version_info.major}.{sys.version_info.minor}"
        raise SetupError(
            f"Python {version} cannot make a virtual environment: it lacks venv or ensurepip.\n"
            f"On Debian or Ubuntu, add them with: sudo apt-get install python{version}-venv"
        )
    say(f"Making a virtual environment in {venv}")
    if subprocess.call([sys.executable, "-m", "venv", "--clear", venv], stdout=sys.stderr):
        raise SetupError(f"Could not make {venv}. Check that you may write there.")


def ensure_environment(*, with_tests: bool) -> None:
    wanted = Record(str(VENV.resolve()), fingerprint(ROOT), with_tests)
    has_program = Path(program("mineplan")).exists()
    step = next_step(read_record(VENV), wanted, usable=is_usable(VENV), has_program=has_program)
    if step == "nothing":
        return
    if step == "create":
        create_environment(VENV)
        write_record(VENV, Record(wanted.location))
    say("Installing Mineplan and its libraries. The first time, this can take a few minutes.")
    pip = [program("python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    target = ".[test]" if with_tests else "."
    if subprocess.call([*pip, "--editable", target], cwd=ROOT, stdout=sys.stderr):
        raise SetupError(
            "The install failed; pip's reason is above. "
            "Check the network connection and the free disk space, then try again."
        )
    write_record(VENV, wanted)


# The commands


def has_display(platform: str, environment: Mapping[str, str]) -> bool:
    return platform in ("win32", "darwin") or any(
        environment.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY")
    )


def compile_kernels() -> None:
    """It returns at once if they are compiled. If it fails, the first run compiles them."""
    subprocess.call([program("python"), "-P", "-m", "mineplan_gui.precompile"], stdout=sys.stderr)


def run_example() -> int:
    # Kept afterwards, so that the results can be opened.
    folder = Path(tempfile.mkdtemp(prefix="mineplan-example-"))
    say(f"There is no display, so the synthetic example runs without a window, in {folder}")
    mineplan = program("mineplan")
    return subprocess.call([mineplan, "example", folder], stdout=sys.stderr) or subprocess.call(
        [mineplan, "run", folder / "study.toml", "--out", folder / "results"]
    )


def run(arguments: Sequence[str]) -> int:
    ensure_system_packages(WINDOW_PACKAGES)
    ensure_environment(with_tests=False)
    compile_kernels()
    if not arguments and not has_display(sys.platform, os.environ):
        return run_example()
    command = [program("mineplan"), *arguments]
    if not WINDOWS:
        os.execv(command[0], command)  # so that signals reach the program itself
    return subprocess.call(command)


def checks(pytest_arguments: Sequence[str], platform: str) -> dict[str, list[str]]:
    commands = {name: [program(name.split()[0]), *name.split()[1:]] for name in STATIC_CHECKS}
    screen = [*XVFB, "env", "-u", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM=xcb"]
    pytest = [program("python"), "-m", "pytest", *TWO_AT_ONCE, *pytest_arguments]
    return commands | {"pytest": screen + pytest if platform == "linux" else pytest}


def run_checks(commands: Mapping[str, Sequence[str]]) -> int:
    failed = []
    for name, command in commands.items():
        say(f"\n== {name}")
        try:
            passed = subprocess.call(command, cwd=ROOT) == 0
        except OSError as error:
            say(f"Could not start {command[0]}: {error.strerror}. Is it installed?")
            passed = False
        if not passed:
            failed.append(name)
    say(f"\nFailed: {', '.join(failed)}." if failed else "\nAll checks passed.")
    return 1 if failed else 0


def test(arguments: Sequence[str]) -> int:
    is_of_workbook = list(arguments[:1]) == ["--workbook"]
    ensure_system_packages(WINDOW_PACKAGES + TEST_PACKAGES + SPREADSHEET_PACKAGES * is_of_workbook)
    ensure_environment(with_tests=True)
    if is_of_workbook:
        studies = [str(Path(each).resolve()) for each in arguments[1:]]
        return run_checks(
            {"workbook": [program("python"), "-m", "tests.benchmarks.workbook", *studies]}
        )
    # As if activated, so that a test which starts `mineplan` finds this one.
    os.environ["PATH"] = os.pathsep.join([str(Path(program("python")).parent), *os.get_exec_path()])
    return run_checks(checks(arguments, sys.platform))


def bundle_extras(root: Path) -> str:
    """A planner cannot add to a bundle, so it takes every optional feature."""
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return ",".join(sorted(set(project["optional-dependencies"]) - {"test"}))


def ensure_bundle_environment(venv: Path) -> None:
    """Apart from `.venv`, so that no test tool is frozen, and from the wheel, as a user has it."""
    wanted = Record(str(venv.resolve()), fingerprint(ROOT))
    if read_record(venv) != wanted or not is_usable(venv):
        create_environment(venv)
    say("Installing Mineplan, its libraries and PyInstaller.")
    pip = [program("python", venv), "-m", "pip", "install", "-q", "--disable-pip-version-check"]
    if subprocess.call([*pip, f".[{bundle_extras(ROOT)}]"], cwd=ROOT, stdout=sys.stderr):
        raise SetupError("The install failed; pip's reason is above.")
    write_record(venv, wanted)


def bundle(arguments: Sequence[str]) -> int:
    if list(arguments) not in ([], ["--check"]):
        say("Usage: bundle [--check]")
        return 2
    ensure_system_packages(WINDOW_PACKAGES + BUNDLE_PACKAGES + (TEST_PACKAGES if arguments else ()))
    build, recipe, result = ROOT / "build", ROOT / "installer/frozen", ROOT / "dist/mineplan"
    ensure_bundle_environment(build / "venv")
    python = [program("python", build / "venv"), "-P"]
    say("Freezing. This takes a few minutes.")
    options = ["--noconfirm", "--clean", "--log-level=WARN", f"--workpath={build / 'work'}"]
    freeze = [*python, "-m", "PyInstaller", *options, f"--distpath={result.parent}"]
    if subprocess.call([*freeze, recipe / "mineplan.spec"], cwd=build, stdout=sys.stderr):
        raise SetupError("The bundle could not be built; PyInstaller's reason is above.")
    size = sum(path.lstat().st_size for path in result.rglob("*") if not path.is_dir())
    say(f"The bundle is in {result} ({size / 1e6:,.0f} MB).")
    if not arguments:
        return 0
    shutil.rmtree(build / "check", ignore_errors=True)
    screen = XVFB if sys.platform == "linux" else ()
    return subprocess.call([*screen, *python, recipe / "trial.py", result, build / "check"])


def main(arguments: Sequence[str]) -> int:
    commands = {"run": run, "test": test, "bundle": bundle}
    if not arguments or arguments[0] not in commands:
        say("Usage: launch.py run|test|bundle [arguments]")
        return 2
    try:
        return commands[arguments[0]](arguments[1:])
    except (SetupError, OSError) as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
