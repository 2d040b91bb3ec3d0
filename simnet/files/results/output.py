"""The folder of a result, which is written whole or not at all, and never over an earlier one unasked.

A command checks its folder with `require_free` before the work starts. It then writes its files in a hidden folder
inside it, the stage, and `replacing.py` moves them into place once all are written.
"""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from simnet.errors import InputError, require_one_of, some
from simnet.files.results.replacing import CLOSE_IT, Replacement, existing_files
from simnet.files.text.source import FileName
from simnet.scratch import discard, unique_folder

FORMAT = 1
"""The version of the layout of the files that simnet stores. A summary records it under "format"."""
NOT_RUN = "not run yet"
"""What a sweep or a comparison records as the error of a variant that it has not run."""
SUMMARY = "summary.json"
"""The name of a result's main file. It is moved into place last, so a folder that has it holds a whole result."""

FIGURE_FORMATS = ("png", "svg", "pdf")

_STAGE_PREFIX = ".partial-"
_LONGEST_FOLDER_NAME = 80
# Windows keeps these names for devices, whatever follows a dot.
_DEVICE_NAME = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³])(\.|$)", re.IGNORECASE)


@contextmanager
def _reporting_write_errors(path: FileName) -> Iterator[None]:
    """Turn an OSError, such as a full disk or a forbidden folder, into an InputError that names `path`."""
    try:
        yield
    except OSError as error:
        raise _cannot_write(path, error) from None


def _cannot_write(path: FileName, error: OSError) -> InputError:
    """The error for a file or folder that cannot be written, with its remedy."""
    remedy = "Choose another place."
    if isinstance(error, PermissionError):
        remedy = f"{CLOSE_IT} Otherwise choose another place."
    return InputError(f"{path}: it cannot be written ({error.strerror or error}). {remedy}")


def new_folder(name: str) -> Path:
    """results/NAME, or the first of results/NAME-2, … that does not exist. The name is one that any system allows."""
    name = re.sub(r"[^\w.-]+", "-", name)[:_LONGEST_FOLDER_NAME].strip("-.") or "run"
    if _DEVICE_NAME.match(name):
        name = f"run-{name}"
    candidates = (Path("results", name if number == 1 else f"{name}-{number}") for number in count(1))
    with _reporting_write_errors("results"):
        return next(folder for folder in candidates if not folder.exists())


def figure_formats(formats: str | Iterable[str]) -> list[str]:
    """The formats that an argument asks figures to be saved in, each once and in lower case. Others are refused."""
    wanted = [str(suffix).lower() for suffix in ([formats] if isinstance(formats, str) else formats)]
    for suffix in wanted:
        require_one_of("formats", suffix, FIGURE_FORMATS)
    return list(dict.fromkeys(wanted))


def figure_files(figures: Iterable[str], formats: Iterable[str]) -> list[str]:
    """The files that a result's figures claim: those in these formats, and the PNG files, which are the default.

    Files in the other formats may be the user's own, and are left alone.
    """
    suffixes = dict.fromkeys(("png", *formats))
    return [f"{figure}.{suffix}" for figure in figures for suffix in suffixes]


def notes_on_earlier_figures(folder: Path, figures: Sequence[str], formats: Iterable[str]) -> list[str]:
    """A note on the files in the folder that are named like these figures, but were left alone."""
    claimed = figure_files(figures, formats)
    left = [name for name in figure_files(figures, FIGURE_FORMATS) if name not in claimed and (folder / name).exists()]
    return [f"{some(left)}: left from before, and not of this result. --format replaces them."] if left else []


def require_free(folder: FileName, names: Iterable[str], overwrite: bool) -> None:
    """Refuse a folder that holds any of these files or cannot be written, before the work starts."""
    names = list(names)
    with _reporting_write_errors(folder):
        existing_files(Path(folder), names, overwrite)
        _try_writing(Path(os.path.realpath(folder)), names)


def require_no_input_among(folder: FileName, names: Iterable[str], inputs: Iterable[FileName | None]) -> None:
    """Refuse a folder where a result would replace a file that it was made from, such as a topology in links.csv."""
    sources = [source for source in inputs if source and os.path.isfile(source)]
    for path in (Path(folder, name) for name in names):
        if os.path.isfile(path) and any(os.path.samefile(path, source) for source in sources):
            raise InputError(f"{path} is an input, and the result would replace it. Choose another --out.")


def _try_writing(folder: Path, names: Iterable[str]) -> None:
    """Make the missing folders and the files inside a temporary folder, to see that the system allows their names."""
    nearest = next((path for path in (folder, *folder.parents) if path.exists()), folder)
    trial = unique_folder(nearest, _STAGE_PREFIX)
    try:
        inner = trial / folder.relative_to(nearest)
        inner.mkdir(parents=True, exist_ok=True)
        for name in names:
            (inner / name).touch()
    finally:
        discard(trial)


@dataclass
class Stage:
    """A hidden `folder` inside `target`, where a result is written before it is published."""

    folder: Path
    target: Path
    is_finished: bool = False
    """Whether all its files are written. From then on they are kept, even if they cannot be published."""

    def publish(
        self, replaces: Iterable[str], overwrite: bool, marker: str = SUMMARY, keep_earlier: bool = False
    ) -> Path | None:
        """Move the files to the target, with the marker last. See `Replacement.carry_out`."""
        self.is_finished = True
        return Replacement(self.folder, self.target, marker).carry_out(replaces, overwrite, keep_earlier)


@contextmanager
def open_stage(folder: FileName) -> Iterator[Stage]:
    """A stage inside `folder`. If the `with` ends before it is published, nothing is left of it."""
    target = Path(folder)
    with _reporting_write_errors(folder):
        new_folders = [path for path in (target, *target.parents) if not path.exists()]
        stage = None
        try:
            target.mkdir(parents=True, exist_ok=True)
            stage = Stage(unique_folder(target, _STAGE_PREFIX), target)
            yield stage
        except OSError as error:
            if stage and Path(str(error.filename)).parent == stage.folder:
                # Name the file as the user knows it.
                raise _cannot_write(target / Path(error.filename).name, error) from None
            raise
        finally:
            if stage and not stage.is_finished:
                discard(stage.folder)
            # Only empty folders can be removed, so a published result stays.
            with suppress(OSError):
                for path in new_folders:
                    path.rmdir()


@contextmanager
def staged_folder(folder: FileName, overwrite: bool, replaces: Sequence[str] = ()) -> Iterator[Path]:
    """A folder to write in. Its files move to `folder` only if all were written, and the summary moves last.

    `replaces` names all the files that an earlier result of this kind may have, so that none is left stale.
    """
    require_free(folder, replaces, overwrite)
    with open_stage(folder) as stage:
        yield stage.folder
        stage.publish(replaces, overwrite)


@contextmanager
def staged_file(path: FileName, overwrite: bool) -> Iterator[Path]:
    """A file to write, which moves to `path` only if the writing succeeds."""
    path = Path(path)
    with staged_folder(path.parent, overwrite, [path.name]) as stage, _reporting_write_errors(path):
        yield stage / path.name
