"""`--assumptions FILE.toml`, and the record of a run that its workbook keeps.

A command takes a parameter `assumptions: Assumptions`, and sends `assumptions.recorded(view)`.
"""

import hashlib
import re
import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from actuarial import __version__
from actuarial.cli.messages import CommandLineView, complain
from actuarial.errors import ActuarialError, ArgumentError, ReadError, unknown_name
from actuarial.paths import expanded
from actuarial.reporting.parts import Column, Facts, Sheet, Table
from actuarial.reporting.view import View

_LARGEST_FILE = 1_000_000
_NAMES_A_FILE = re.compile("SOURCE|FILE|SCALE|CURVE|TABLE")
"""The metavars of options that may be paths. Every positional argument may be one."""
_SOURCE = re.compile(r"(?P<label>[^:/\\]+=)?(?P<path>.*?)(?P<rest>::.*|@[\d.]+)?", re.DOTALL)
_OUTPUTS = ("json", "csv", "report", "plot")


def _use_as_defaults(context: typer.Context, path: Path | None) -> Path | None:
    if path is not None:
        try:
            context.default_map = _defaults(expanded(path), _parameters(context))
        except ActuarialError as error:
            complain("Error", f"{path}: " + str(error))
            raise typer.Exit(2) from None
    return path


@dataclass(frozen=True)
class Assumptions:
    context: typer.Context
    assumptions: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.toml",
            help='Take options from a file of lines such as interest = "4%". Flags given here '
            "win, and its paths are relative to the file.",
            is_eager=True,
            callback=_use_as_defaults,
        ),
    ] = None

    def recorded(self, view: View[Any]) -> View[Any]:
        """The view, with a last sheet of every option and the SHA-256 of every input."""
        return _Recorded(view, self)

    def settings(self) -> Table:
        """Every option that has a value, under its key in a file, and where that came from."""
        origins = {"COMMANDLINE": "command line", "DEFAULT_MAP": "assumptions file"}
        keys, values, sources = [], [], []
        for key, parameter in _parameters(self.context).items():
            value = self.context.params.get(parameter.name)
            source = self.context.get_parameter_source(parameter.name)
            if key not in _OUTPUTS and source is not None:
                for each in value if isinstance(value, list | tuple) else [value]:
                    if each is not None and each is not False:
                        keys.append(key)
                        values.append(_text(each))
                        sources.append(origins.get(source.name, "default"))
        columns = [Column("Option", keys), Column("From", sources), Column("Value", values)]
        return Table("Options", columns)


class _Recorded(CommandLineView):
    def __init__(self, view: View[Any], assumptions: Assumptions) -> None:
        super().__init__(view)
        self._assumptions = assumptions

    @property
    def inputs(self) -> Sequence[Path]:
        file = self._assumptions.assumptions
        files = [*super().inputs, *([expanded(file)] if file else [])]
        return list(dict.fromkeys(each.resolve() for each in files))

    def sheets(self) -> Sequence[Sheet]:
        command = f"actuarial {self._assumptions.context.info_name}"
        blocks: list[Facts | Table] = [
            Facts("Run", [("Command", command), ("Version", __version__)]),
            self._assumptions.settings(),
        ]
        if self.inputs:
            blocks.append(_checksums(self.inputs))
        return [*super().sheets(), Sheet("Run", blocks, "What is needed to repeat this run")]


def _checksums(files: Iterable[Path]) -> Table:
    digests = {}
    for path in files:
        if path.is_file():  # a pipe cannot be read twice
            with path.open("rb") as file:
                digests[path] = hashlib.file_digest(file, "sha256").hexdigest()
    columns = [
        Column("File", [path.name for path in digests]),
        Column("Bytes", [path.stat().st_size for path in digests]),
        Column("SHA-256", list(digests.values())),
    ]
    return Table("Input files", columns)


def _parameters(context: typer.Context) -> dict[str, Any]:
    """The command's arguments and options, by the key that stands for each in a file."""
    return {
        max(each.opts, key=len).lstrip("-").replace("_", "-").lower(): each
        for each in context.command.params
        if each.name != "assumptions"
    }


def _defaults(path: Path, parameters: dict[str, Any]) -> dict[str, Any]:
    defaults = {}
    for written, value in _read(path).items():
        key = written.replace("_", "-").lower()
        if key not in parameters:
            raise unknown_name("key", written, parameters)
        parameter = parameters[key]
        if parameter.name in defaults:
            raise ArgumentError(f"{key} is given twice. Keep one.")
        texts = _texts(key, value, parameter)
        if parameter.param_type_name == "argument" or _NAMES_A_FILE.search(parameter.metavar or ""):
            texts = [_beside(path, text) for text in texts]
        defaults[parameter.name] = texts if _repeats(parameter) else texts[0]
    return defaults


def _read(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_FILE + 1)
        if len(content) > _LARGEST_FILE:
            raise ReadError("It is over 1 MB, too large for a file of assumptions. Check the name.")
        return tomllib.loads(content.decode("utf-8-sig"))
    except OSError as error:
        raise ReadError(f"It cannot be opened: {error.strerror}. Check the name.") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise ReadError(
            f"It cannot be read as TOML: {error}. Save it as UTF-8, with text and percentages in "
            'quotes, as in interest = "4%".'
        ) from None


def _repeats(parameter: Any) -> bool:
    return bool(parameter.multiple or parameter.nargs == -1)


def _texts(key: str, value: object, parameter: Any) -> list[str]:
    """The value as it would be typed after the flag, so that both are checked alike."""
    if isinstance(value, list | dict) and not _repeats(parameter):
        raise ArgumentError(f"{key} takes one value, written as it is on the command line.")
    if isinstance(value, dict):
        return [f"{name}={_text(each)}" for name, each in value.items()]
    return [_text(each) for each in (value if isinstance(value, list) else [value])]


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _beside(file: Path, text: str) -> str:
    """A source with its path made relative to the file. A rate or a bundled name is unchanged."""
    if (file.parent / text).is_file():
        return str(file.parent / text)
    parts = _SOURCE.fullmatch(text)
    assert parts is not None  # every part of the pattern is optional
    path = file.parent / expanded(parts["path"])
    if not (path.is_file() or re.fullmatch(r"\.[A-Za-z]\w*", path.suffix)):
        return text
    return f"{parts['label'] or ''}{path}{parts['rest'] or ''}"
