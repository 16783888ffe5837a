"""Try a bundle as a planner would: `trial.py BUNDLE NEW_FOLDER`. The outputs stay there.

It runs where the wheel is installed, and takes the wheel's answers as the right ones.
"""

import json
import os
import subprocess
import sys
import time
from itertools import product
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter  # type: ignore[import-untyped]
from PIL import Image

import mineplan_gui
from mineplan_gui.bundled import MANUAL
from mineplan_gui.planning.both_designs import COMPILING

_SECONDS_FOR_A_COMMAND = 900
_PASSED_ON = (
    *("DISPLAY", "XAUTHORITY", "LANG", "MINEPLAN_NO_3D"),
    *("SYSTEMROOT", "WINDIR", "TEMP", "TMP", "USERPROFILE", "APPDATA", "LOCALAPPDATA"),
)
_WITH_3D = not os.environ.get("MINEPLAN_NO_3D")


class Failure(Exception):
    pass


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise Failure(otherwise)


def files_in(folder: Path) -> dict[Path, int]:
    return {path: path.lstat().st_mtime_ns for path in folder.rglob("*")}


def coloured_share(picture: Path, top: float, bottom: float) -> float:
    """Of the middle half of its width, between these shares of its height."""
    with Image.open(picture) as image:
        width, height = image.size
        box = (width // 4, round(top * height), 3 * width // 4, round(bottom * height))
        view = image.convert("HSV").crop(box)
    return sum(view.getchannel("S").histogram()[60:]) / (view.width * view.height)


class Trial:
    def __init__(self, bundle: Path, folder: Path) -> None:
        self._bundle, self._folder = bundle, folder
        self._as_built = files_in(bundle)
        self._home = folder / "home"
        self._home.mkdir(parents=True)
        self._study = folder / "Añil Карьер" / "study.toml"
        self._environment = {name: os.environ[name] for name in _PASSED_ON if name in os.environ}
        # No Python is on this PATH, nor anything else.
        self._environment |= dict.fromkeys(("PATH", "HOME", "MINEPLAN_HOME"), str(self._home))

    def _run(self, *arguments: str | Path, program: str = "mineplan", inside: str = ".") -> str:
        """Standard output, then standard error."""
        done = subprocess.run(
            [self._bundle / program, *arguments],
            cwd=self._folder / inside,
            env=self._environment,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_SECONDS_FOR_A_COMMAND,
        )
        expect(done.returncode == 0, f"Status {done.returncode}:\n{done.stderr[-3000:]}")
        return done.stdout + done.stderr

    def every_module_imports(self) -> None:
        package = Path(mineplan_gui.__path__[0])
        sources = (path.relative_to(package.parent) for path in package.rglob("*.py"))
        wanted = {
            ".".join(path.with_suffix("").parts) for path in sources if path.stem != "__init__"
        }
        missing = wanted - set(self._run("--import-everything").split())
        missing = {name for name in missing if ".resources." not in name}
        expect(not missing, f"The bundle lacks {sorted(missing)}.")

    def set_up_compiles_once(self) -> None:
        first, second = (self._run("--child", "mineplan_gui.precompile") for _ in range(2))
        expect("Compiling" in first and "failed" not in first, f"It said:\n{first}")
        expect("Compiling" not in second, "It compiled again.")

    def first_run_writes_a_report(self) -> None:
        self._run("example", self._study.parent)
        said = self._run("run", self._study, "--out", "first", "--report")
        expect(COMPILING not in said, "Set-up left some of its kernels to be compiled.")
        for name in ("report.xlsx", "stochastic.dxf", "conventional.dxf"):
            expect((self._folder / "first" / name).stat().st_size, f"{name} is empty.")
        warnings = [
            line for line in said.splitlines() if line.startswith("Warning") and "3D" in line
        ]
        expect(bool(warnings) != _WITH_3D, f"Its warnings about 3D are {warnings}.")
        report = (self._folder / "first" / "report.pdf").read_bytes()
        expect(b"/Subtype /Image" in report, "The report has no pictures.")

    def second_run_compiles_nothing(self) -> None:
        kernels = files_in(self._home / "cache" / "kernels")
        expect(kernels, "The kernels are not in the user's cache.")
        said = self._run("run", self._study, "--out", self._folder / "second", inside="home")
        expect(COMPILING not in said, "It compiled again.")
        code = {path: moment for path, moment in kernels.items() if path.is_file()}
        expect(code.items() <= files_in(self._home).items(), "It rewrote the cache.")

    def results_equal_the_wheels(self) -> None:
        wanted = mineplan_gui.run_study(self._study).summary()["designs"]
        found = json.loads((self._folder / "second" / "summary.json").read_bytes())["designs"]
        expect(found == wanted, f"The bundle gives\n{found}\nand the wheel\n{wanted}")

    def window_opens_a_double_clicked_file(self) -> None:
        picture = self._folder / "window.png"
        # On Windows the launcher would wait on a message box if this failed.
        program = "mineplan" if sys.platform == "win32" else "mineplan-window"
        self._run(self._study, "--screenshot", picture, program=program)
        expect(coloured_share(picture, 1 / 6, 1 / 2) > 0.02, f"{picture} shows no pit.")

    def guide_opens_with_its_pictures(self) -> None:
        shipped = self._bundle / "_internal" / "mineplan_gui" / "docs"
        wanted = [path.relative_to(MANUAL) for path in MANUAL.rglob("*.*")]
        missing = [str(name) for name in wanted if not (shipped / name).is_file()]
        expect(wanted and not missing, f"The bundle's manual lacks {missing or 'every page'}.")
        picture = self._folder / "guide.png"
        headings = self._run("--photograph-guide", picture).split()
        expect("install" in headings, f"The guide's headings are {headings}.")
        expect(coloured_share(picture, 1 / 2, 1) > 0.02, f"{picture} shows no pit.")

    def opengl_probe_answers(self) -> None:
        if _WITH_3D:
            self._run("--child", "mineplan_gui.app.opengl_probe")

    def workbook_and_parquet_are_read(self) -> None:
        names = ("x", "y", "z", "au")
        rows = [(*centre, 1.5) for centre in product((5, 15, 25, 35), (5, 15, 25), (5, 15))]
        with xlsxwriter.Workbook(self._folder / "model.xlsx") as book:
            sheet = book.add_worksheet()
            for number, row in enumerate([names, *rows]):
                sheet.write_row(number, 0, row)
        table = pa.table(list(map(list, zip(*rows, strict=True))), names=names)
        pq.write_table(table, self._folder / "model.parquet")
        for name in ("model.xlsx", "model.parquet"):
            model, _ = json.JSONDecoder().raw_decode(self._run("inspect", name))
            expect(model["count"] == [4, 3, 2], f"{name} was read as {model}.")

    def every_licence_is_there(self) -> None:
        index = (self._bundle / "licences" / "README.txt").read_text(encoding="utf-8")
        expect("NOTICE MISSING" not in index, "A system library has no notice.")
        for name in ("PySide6_Essentials", "vtk", "numba", "mineplan-gui", "Python", "Expat"):
            expect(f"\n{name} " in index, f"{name} is not listed.")

    def bundle_was_not_written_to(self) -> None:
        changed = dict(files_in(self._bundle).items() ^ self._as_built.items())
        expect(not changed, f"It changed {sorted(changed)[:5]}.")


def main(bundle: Path, folder: Path) -> int:
    trial, failures = Trial(bundle, folder), 0
    for name in (name for name in vars(Trial) if not name.startswith("_")):
        start, verdict = time.monotonic(), "passed"
        try:
            getattr(trial, name)()
        except (Failure, OSError, subprocess.TimeoutExpired) as error:
            failures, verdict = failures + 1, f"FAILED. {error}"
        print(f"{name.replace('_', ' ')} ({time.monotonic() - start:.0f} s): {verdict}", flush=True)
    print(f"{failures} failed. The screenshots and the report are in {folder}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # a log's code page may lack a folder's letters
    sys.exit(main(*(Path(argument).resolve() for argument in sys.argv[1:])))
