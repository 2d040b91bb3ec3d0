"""The one place where a user's bytes become text, and where an error gets its file and line."""

import bz2
import codecs
import gzip
import io
import os
import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from simnet import limits
from simnet.errors import InputError, LocatedError, suggestion

BUNDLED = "bundled:"
FileName = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Other code pages, read as Windows-1252, give runs of accents or symbols inside words. Western text does not.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0’‘“”–—…]{3}|[^\W\d_][£¥¦§¨©¬¯±³¶¸¹¼½¾÷]|[£¥¦§¨¬¯¶¸¼½¾÷][^\W\d_]|\ufffd")


@dataclass
class Place:
    """Where a reader is. Inside `with place:`, an InputError is given the file's name and the current line."""

    name: str
    line: int | None = None
    unit: str = "line"
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        self.notes.append(f"{Path(self.name).name}: {text}")

    def at(self, line: int | None) -> str:
        """The file's name and this line, as a message starts."""
        return self.name if line is None else f"{self.name}, {self.unit} {line}"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, InputError) and not isinstance(error, LocatedError):
            raise LocatedError(f"{self.at(self.line)}: {error}") from None


def bundled_folder() -> Path:
    """The scenarios are inside the package when it is installed, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[2]
    return package / "scenarios" if (package / "scenarios").is_dir() else package.parent / "scenarios"


def read_bytes(name: FileName, limit: int = limits.FILE_BYTES) -> bytes:
    spelled = os.fspath(name)
    path = bundled_folder() / "data" / Path(spelled[len(BUNDLED) :]).name if spelled.startswith(BUNDLED) else Path(name)
    with Place(spelled):
        try:
            with path.open("rb") as file:
                limits.require(os.fstat(file.fileno()).st_size, limit, "bytes", "Split the file, or use a smaller one.")
                data = file.read(limit + 1)
        except FileNotFoundError:
            beside = sorted(os.listdir(path.parent)) if path.parent.is_dir() else []
            advice = suggestion(path.name, beside, "Check the path.")
            raise InputError(f"There is no such file. {advice}") from None
        except (OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(
                f"It cannot be read ({getattr(error, 'strerror', error)}). Name a readable file."
            ) from None
        limits.require(len(data), limit, "bytes", "Split the file, or use a smaller one.")
    return data


def unpacked(data: bytes) -> bytes:
    """The content of a .gz or .bz2 file, as NetworkX writes for such a name. Other data is returned as it is."""
    if not re.match(rb"\x1f\x8b\x08|BZh[1-9]1AY", data):
        return data
    try:
        with bz2.open(io.BytesIO(data)) if data.startswith(b"BZh") else gzip.open(io.BytesIO(data)) as file:
            content = file.read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("The compressed file is cut off or damaged. Fetch or save it again.") from None
    limits.require(len(content), limits.FILE_BYTES, "bytes or more unpacked", "Use a smaller file.")
    return content


def decode(data: bytes, place: Place) -> str:
    """Text with \\n line ends. A code fence round it, as copied from a web page, is blanked."""
    text = _characters(data, place).replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a\x00")
    if not text.strip():
        raise InputError("The file is empty. Export or save it again.")
    if re.search(r"[\x00-\x08]", text[:2000].replace("\x00", "", 2)):
        raise InputError("This is not a text file. Unpack it, or save it as CSV or text.")
    return re.sub(r"(?m)^```[\w-]*[ \t]*$", "", text) if "```" in text else text


def _characters(data: bytes, place: Place) -> str:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    head = data[:200]
    if marked is None and head.count(0) > len(head) / 3 and not (0 in head[::2] and 0 in head[1::2]):
        marked = "utf-16-be" if head[0] == 0 else "utf-16-le"
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(f"The file is {marked.upper()} but is cut off or damaged. Save it again.") from None
        first_bad = error.start
    if 0 in head:
        raise InputError("This is not a text file. Unpack it, or save it as CSV or text.")
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", data)
    if declared and not declared[1].lower().startswith(b"utf"):
        try:
            return data.decode(declared[1].decode())
        except (LookupError, UnicodeError):
            raise InputError(
                f"The file is not in its declared encoding, {declared[1].decode()}. Save it as UTF-8."
            ) from None
    western = data.decode("cp1252", errors="replace")
    if data.decode("utf-8", errors="ignore").isascii() and not _NOT_WESTERN.search(western):
        place.notes.append(f"{Path(place.name).name} is not UTF-8 and was read as Windows-1252.")
        return western
    place.line = data.count(b"\n", 0, first_bad) + 1
    # A few names are too little text to tell the other code pages apart, and a wrong guess would rename nodes.
    raise InputError("The text encoding is neither UTF-8, UTF-16 nor Windows-1252. Save the file as UTF-8.")
