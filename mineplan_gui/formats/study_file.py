"""The study file: TOML as typed in any editor, and the files that it names."""

import re
import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import tomli_w

from mineplan_gui.errors import InputError, suggest
from mineplan_gui.formats.atomic_write import write_bytes
from mineplan_gui.formats.file_patterns import select_file
from mineplan_gui.formats.text_encoding import read_text
from mineplan_gui.model.phrases import first_of
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.fields import Paths, Section, as_written, validate
from mineplan_gui.settings.risk import FOR_READING, PricePaths
from mineplan_gui.settings.schema import Key
from mineplan_gui.settings.study import STUDY_FORMAT, Study

_BACKSLASHES = (
    "In double quotes a backslash starts a special character. Write the path with forward "
    "slashes, or in single quotes: 'C:\\models\\gold.csv'."
)
_REMEDY_BY_LINE = {
    r'=\s*\[?\s*"[^"]*\\|^\s*"[^"]*\\': _BACKSLASHES,
    r"[“”„‘’]": 'Use straight quotes ("), not the curly ones of a word processor.',  # noqa: RUF001
    r"=\s*[-+]?\d+[, ]\d": "Write numbers with a decimal point and no thousands separator.",
    r"=\s*[-+]?\.\d": "Write a digit before the decimal point: 0.5.",
    r"=\s*[-+]?[\d.]+\s*[%°]": "Give the number without its unit; write 10 % as 0.10.",
    r"=\s*[^\W\d]": "Put text in quotes.",
}
_PART = r"""(?:[\w-]+|"[^"]*"|'[^']*')"""
_KEY = rf"{_PART}(?:\s*\.\s*{_PART})*"


def read_study(path: Path, progress: Progress | None = None) -> Study:
    typed = read_study_as_typed(path)
    with blaming(path):
        return with_files_read(typed, path.parent, progress or Progress())


def read_study_as_typed(path: Path, model_path: str | None = None) -> Study:
    """The study, with its outlines and price paths still the names of their files."""
    study, warnings = _read(
        path, lambda data: study_from({"name": _default_name(path), **data}, model_path)
    )
    return study.with_warnings((), warnings)


class _ModelAlone(Section):
    """A study of which only the model is wanted."""

    model: ModelSettings


def read_model_settings(path: Path) -> tuple[ModelSettings, list[str]]:
    """A study's [model], and any warnings. Its other sections may be missing or unfinished."""

    def model_of(data: dict[str, Any]) -> ModelSettings:
        _check_format_version(data)
        if unknown := [key for key in data if key not in Study.model_fields]:
            remedy = suggest(unknown[0], Study.model_fields)
            raise InputError("There is no such setting.", remedy, setting=unknown[0])
        model = validate(_ModelAlone, {key: data[key] for key in data.keys() & {"model"}}).model
        _check_no_escapes(_model_paths(model))
        return model

    return _read(path, model_of)


def is_only_of_holes(path: Path) -> bool:
    """Whether a study names drillholes and has no economics: it can be simulated, but not run."""
    with suppress(InputError):
        data = _parsed(read_text(path, Progress())[0].decode())
        model = data.get("model")
        return isinstance(model, dict) and "drillholes" in model and "economics" not in data
    return False


def _read[S: Section](path: Path, make: Callable[[dict[str, Any]], S]) -> tuple[S, list[str]]:
    content, code_page = read_text(path, Progress())
    text = content.decode()
    try:
        data = _parsed(text)
        settings = make(data)
    except InputError as error:
        error.file = path
        error.line = error.line or _line_of(error.setting or "", text)
        _add_doubt(error, text, code_page, path)
        raise
    return settings, _about_guess(list(_texts(data)), code_page, path)


def _about_guess(texts: list[str], code_page: str | None, path: Path) -> list[str]:
    """A wrong guess garbles a name, or keeps a rock type or a file from being found."""
    at_risk = "\ufffd" if code_page == "utf-8" else r"[^\x00-\x7f]"  # UTF-8 with a stray byte
    texts = [f'"{text:.60}"' for text in dict.fromkeys(texts) if re.search(at_risk, text)]
    if not (code_page and texts):
        return []
    listed = first_of(len(texts), texts, 10)
    return [
        f"{path.name} is not in UTF-8. Its encoding was guessed to be {code_page}, which gives "
        f"{listed}. Check this text, and save the file as UTF-8."
    ]


def _texts(data: object) -> Iterator[str]:
    """Every key and every text among the values."""
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list | tuple):
        for part in data.items() if isinstance(data, dict) else data:
            yield from _texts(part)


def _add_doubt(error: InputError, text: str, code_page: str | None, path: Path) -> None:
    """Tell of the guess, where garbled text may be what is wrong."""
    try:
        texts = [] if str(error).isascii() else list(_texts(_parsed(text)))
    except InputError:
        texts = []
    if error.file == path and error.line:  # Half of a Japanese letter may read as a backslash.
        texts = texts or text.split("\n")[error.line - 1 : error.line]
    error.remedy = " ".join((error.remedy, *_about_guess(texts, code_page, path))).strip()


def study_from(data: dict[str, Any], model_path: str | None = None) -> Study:
    """From a study file's tables. A `model_path` takes the place of their own, if they have one."""
    _check_format_version(data)
    if model_path and isinstance(data.get("model"), dict):
        data = data | {"model": data["model"] | {"path": model_path}}
    study = validate(Study, data)
    _check_no_escapes(_model_paths(study.model) | {"phases.surfaces": study.phases.surfaces})
    return study


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Point errors that name only a setting at its line in a study file, and at garbled text."""
    try:
        yield
    except InputError as error:
        is_unplaced, error.file = error.file is None, error.file or path
        if path.suffix.lower() == ".toml":
            with suppress(InputError):
                content, code_page = read_text(path, Progress())
                if is_unplaced:
                    error.line = _line_of(error.setting or "", content.decode())
                _add_doubt(error, content.decode(), code_page, path)
        raise


def write_study(study: Study, path: Path) -> None:
    """The model's path is written as it stands, so it must be right from the file's folder."""
    write_bytes(path, tomli_w.dumps(as_written(study)).encode(errors="replace"))


def _default_name(path: Path) -> str:
    folder = path.resolve().parent.name
    return folder if path.stem.casefold() == "study" and folder else path.stem


def _parsed(text: str) -> dict[str, Any]:
    # Text pasted from a web page or a mail brings spaces that TOML does not know.
    plain = re.sub("[\u00a0\u202f\u3000]", " ", text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        if plain != text:
            return _parsed(plain)
        raise _syntax_error(str(error), text) from None


def _syntax_error(message: str, text: str) -> InputError:
    lines = text.rstrip("\n").split("\n")
    cause, _, place = message.partition(" (at ")
    found = re.match(r"line (\d+)", place)
    line = min(int(found[1]), len(lines)) if found else len(lines)
    remedy = "Write each setting as name = value, under its [section], and close every bracket."
    if "twice" in cause or "overwrite" in cause:
        remedy = "Give each setting and each section once."
    else:
        hints = (hint for form, hint in _REMEDY_BY_LINE.items() if re.search(form, lines[line - 1]))
        remedy = next(hints, remedy)
    return InputError(f"This is not valid in a study file ({cause:.100}).", remedy, line=line)


def _check_format_version(data: dict[str, Any]) -> None:
    version = data.get("format")
    if type(version) is int and version > STUDY_FORMAT:
        raise InputError(
            f"The study is in format {version}, and this version reads format {STUDY_FORMAT}.",
            "A newer Mineplan is needed to open it.",
            setting="format",
        )


def _model_paths(model: ModelSettings) -> dict[str, Paths | None]:
    tables = model.drillholes.tables if model.drillholes else {}
    files = {"model.path": model.path, "model.topography": model.topography}
    return files | {f"model.drillholes.{name}": file for name, file in tables.items()}


def _check_no_escapes(files: dict[str, Paths | None]) -> None:
    """A path such as "data\\new.csv" is valid TOML, with a line break in it."""
    for key, paths in files.items():
        if re.search(r"[\x00-\x1f]", "".join(paths or "")):
            cause = "The path has a special character."
            raise InputError(cause, _BACKSLASHES, setting=key)


def _line_of(setting: str, text: str) -> int | None:
    """The line that gives the setting, or else that of the nearest table that would hold it."""
    best_line, best_length = None, 0
    table = ""
    for number, line in enumerate(text.split("\n"), start=1):
        if header := re.match(rf"\s*\[+\s*({_KEY})\s*\]+\s*(#|$)", line):
            name = table = _dotted(header[1])
        elif key := re.match(rf"\s*({_KEY})\s*=", line):
            name = f"{table}.{_dotted(key[1])}".removeprefix(".")
        else:
            continue
        if f"{name}.".startswith(f"{setting}."):
            return number
        if setting.startswith(f"{name}.") and len(name) > best_length:
            best_line, best_length = number, len(name)
    return best_line


def _dotted(key: str) -> str:
    return ".".join(part.strip("\"'") for part in re.findall(_PART, key))


def _outlines(path: Path, study: Study, progress: Progress, warnings: list[str]) -> dict[str, Any]:
    from mineplan_gui.formats.no_mining_outlines import read_outlines  # Shapely is slow to import

    return {"polygons": read_outlines(path, study.model.units.length, progress, warnings)}


def _price_paths(path: Path, study: Study, progress: Progress, _: list[str]) -> dict[str, Any]:
    from mineplan_gui.formats.price_path_file import read_price_paths  # Arrow is slow to import

    # How this file was read must not govern the next one unseen.
    spent = {name: getattr(PricePaths(), name) for name in FOR_READING}
    return {"table": read_price_paths(path, study.risk.price_paths, progress), **spent}


_READERS: dict[Key, Callable[[Path, Study, Progress, list[str]], dict[str, Any]]] = {
    ("slopes", "no_mining", "polygons"): _outlines,
    ("risk", "price_paths", "table"): _price_paths,
}


def with_files_read(study: Study, folder: Path, progress: Progress) -> Study:
    for key, name in study.unread_files.items():
        warnings: list[str] = []
        try:
            file = select_file(name, folder, ".".join(key))
            changes = _READERS[key](file, study, progress, warnings)
        except InputError as error:
            if not (error.setting or "").startswith(key[0]):
                error.setting = ".".join(key)
            raise
        study = _changed(study, key[:-1], changes).with_warnings(key, warnings)
    return study


def _changed[S: Section](section: S, at: Key, changes: dict[str, Any]) -> S:
    if at:
        changes = {at[0]: _changed(getattr(section, at[0]), at[1:], changes)}
    return section.model_copy(update=changes)
