"""Where results go. A file appears whole or not at all."""

import csv
import io
import json
import os
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from gamelan_app.cli.console import say
from gamelan_app.cli.inputs import Input
from gamelan_core.errors import GamelanError
from gamelan_core.messages import Message


@dataclass(frozen=True)
class Kind:
    """A format's suffix, and how several inputs' results share one stream. None: they cannot."""

    suffix: str
    joined: Literal["lines", "headed", "table"] | None = None
    binary: bool = False


def choose_format(given: str | None, output: str | None, kinds: Mapping[str, Kind]) -> str:
    """The format asked for, else the one that `output` is named after, else the first."""
    named = (name for name, kind in kinds.items() if (output or "").lower().endswith(kind.suffix))
    return given or max(named, key=lambda name: len(kinds[name].suffix), default=next(iter(kinds)))


def json_line(source: Input, record: Mapping[str, object]) -> bytes:
    return json.dumps({"file": source.name, **record}).encode() + b"\n"


@contextmanager
def _writing(name: object) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise GamelanError(
            Message("{name} cannot be written: {reason}.", name=str(name), reason=error.strerror)
        ) from None


def write_whole(path: Path, content: bytes) -> None:
    with _writing(path):
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            path.write_bytes(content)
            return
        target = path.resolve()
        unfinished = target.with_name(f".gamelan-{os.getpid()}.part")
        try:
            unfinished.write_bytes(content)
            if target.exists():
                shutil.copymode(target, unfinished)
            unfinished.replace(target)
        finally:
            unfinished.unlink(missing_ok=True)


class Destination:
    """Standard output, one file or a folder. What cannot work is refused before any input is read."""

    def __init__(self, output: str | None, kind: Kind, inputs: Sequence[Input]) -> None:
        self._kind, self._several = kind, len(inputs) > 1
        self._file = None if output in (None, "-") else Path(str(output))
        self._paths: dict[Input, Path] = {}
        self._gathered: list[bytes] = []
        self._started = False
        with _writing(output):
            if self._file and (
                self._file.is_dir()
                or str(output).endswith(("/", os.sep))
                or (self._several and not self._file.suffix and not self._file.exists())
            ):
                self._file.mkdir(parents=True, exist_ok=True)
                self._paths, self._file = _paths_in(self._file, inputs, kind.suffix), None
            elif self._several and kind.joined is None:
                raise GamelanError(Message("This format needs a file for each input. Name a folder with -o."))
            elif self._file:
                _check_target(self._file, inputs)
            elif kind.binary and sys.stdout.isatty():
                raise GamelanError(Message("This format is not text. Name a file with -o."))

    def write(self, source: Input, content: bytes) -> None:
        if path := self._paths.get(source):
            with _writing(path):
                path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, content)
            return
        if self._several and self._kind.joined == "headed":
            content = (("\n" if self._started else "") + f"==> {say(source.name)} <==\n").encode() + content
        elif self._several and self._kind.joined == "table":
            content = _with_file_column(content, say(source.name), header=not self._started)
        self._started = True
        if self._file:
            self._gathered.append(content)
        else:
            with _writing("<stdout>"):
                sys.stdout.buffer.write(content)
                sys.stdout.buffer.flush()

    def finish(self) -> None:
        if self._file and self._started:
            write_whole(self._file, b"".join(self._gathered))


def _check_target(file: Path, inputs: Sequence[Input]) -> None:
    if not file.absolute().parent.is_dir():
        raise GamelanError(Message("There is no folder {name}.", name=str(file.parent)))
    if os.path.realpath(file) in {os.path.realpath(source.argument) for source in inputs}:
        raise GamelanError(Message("{name} is an input, and will not be overwritten.", name=str(file)))


def _paths_in(folder: Path, inputs: Sequence[Input], suffix: str) -> dict[Input, Path]:
    """A path for each input that is neither another's nor an input itself, even where case is ignored."""
    taken = {os.path.realpath(source.argument).casefold() for source in inputs}
    paths = {}
    for source in dict.fromkeys(inputs):
        stem, copy = folder / source.place.parent / source.place.stem, 1
        path = Path(f"{stem}{suffix}")
        while os.path.realpath(path).casefold() in taken:
            copy += 1
            path = Path(f"{stem}-{copy}{suffix}")
        taken.add(os.path.realpath(path).casefold())
        paths[source] = path
    return paths


def _with_file_column(table: bytes, name: str, *, header: bool) -> bytes:
    titles, *rows = csv.reader(io.StringIO(table.decode()))
    name = f"./{name}" if name.startswith(("=", "+", "-", "@")) else name  # or a spreadsheet sees a formula
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([["file", *titles]] * header + [[name, *r] for r in rows])
    return text.getvalue().encode()
