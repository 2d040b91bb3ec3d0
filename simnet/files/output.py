"""Writing results: whole or not at all, and never over earlier ones unasked."""

import csv
import json
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from simnet.errors import InputError, some
from simnet.files.cells import as_text
from simnet.files.text import FileName

FORMAT = 1
SUMMARY = "summary.json"


@contextmanager
def writing(path: FileName) -> Iterator[None]:
    """Report a full disk or a forbidden folder as something that the user can mend."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: it cannot be written ({error.strerror}). Choose another place.") from None


def new_folder(name: str) -> Path:
    """results/NAME, or the first of results/NAME-2, … that does not exist."""
    name = re.sub(r"[^\w.-]+", "-", name).strip("-.") or "run"
    candidates = (Path("results", name if number == 1 else f"{name}-{number}") for number in count(1))
    return next(folder for folder in candidates if not folder.exists())


def require_free(folder: FileName, names: Iterable[str], overwrite: bool) -> None:
    """Refuse a folder that holds any of these files or cannot be written, before the work starts."""
    with writing(folder):
        nearest = next(path for path in (Path(folder), *Path(folder).absolute().parents) if path.exists())
        tempfile.TemporaryFile(dir=nearest).close()
        taken = [name for name in names if Path(folder, name).exists()]
    if taken and not overwrite:
        raise InputError(f"{folder} already holds {some(taken)}. Choose another --out, or add --overwrite.")


@contextmanager
def staged(folder: FileName, overwrite: bool, replaces: Sequence[str] = ()) -> Iterator[Path]:
    """A folder to write in. Its files move to `folder` only if all were written, and the summary moves last.

    `replaces` names all the files that an earlier result of this kind may have, so that none is left stale.
    """
    require_free(folder, replaces, overwrite)
    target = Path(folder)
    with writing(folder):
        made = [path for path in (target, *target.parents) if not path.exists()]
        target.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=".partial-", dir=target))
        try:
            yield stage
            names = sorted(os.listdir(stage), key=lambda name: name == SUMMARY)
            require_free(folder, names, overwrite)
            for name in sorted(replaces, key=lambda name: name != SUMMARY):
                (target / name).unlink(missing_ok=True)
            for name in names:
                os.replace(stage / name, target / name)
        finally:
            shutil.rmtree(stage, ignore_errors=True)
            with suppress(OSError):
                for path in made:
                    path.rmdir()


@contextmanager
def staged_file(path: FileName, overwrite: bool) -> Iterator[Path]:
    with staged(Path(path).parent, overwrite) as stage:
        yield stage / Path(path).name


@contextmanager
def csv_writer(path: Path, header: Sequence[str]) -> Iterator[Callable[[Iterable[Any]], None]]:
    """A function that writes one row. Text stays text, and numbers keep twelve digits."""
    with path.open("w", encoding="utf-8", newline="") as file:
        plain, quoted = (
            csv.writer(file, lineterminator="\n", quoting=way) for way in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
        )

        def write(row: Iterable[Any]) -> None:
            cells = [
                as_text(cell) if type(cell) is str else f"{cell:.12g}" if type(cell) is float else cell for cell in row
            ]
            # Unquoted, a row that starts with # would be read back as a comment.
            (quoted if type(cells[0]) is str and cells[0][:1] == "#" else plain).writerow(cells)

        write(header)
        yield write


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    with csv_writer(path, header) as write:
        for row in rows:
            write(row)


def to_json(data: Any) -> str:
    return json.dumps(data, indent=2, allow_nan=False)


def write_json(path: Path, data: Any) -> None:
    path.write_text(to_json(data) + "\n", encoding="utf-8")
