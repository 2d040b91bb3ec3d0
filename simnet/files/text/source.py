"""Reads a user's file and decodes it as text, and gives errors their file name and line.

Every reader gets its bytes from `read_bytes` and its text from `decode`. It keeps a `Place` up to date as it goes, so
that the code which finds a fault need not know where in the file it is.
"""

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
"""The prefix that names one of the data files that come with simnet, as in "bundled:nsfnet.txt"."""
FileName = str | os.PathLike[str]

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Other code pages, read as Windows-1252, give runs of accents or symbols inside words. Western text does not.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0’‘“”–—…]{3}|[^\W\d_][£¥¦§¨©¬¯±³¶¸¹¼½¾÷]|[£¥¦§¨¬¯¶¸¼½¾÷][^\W\d_]|\ufffd")
_COMPRESSED_START = rb"\x1f\x8b\x08|BZh[1-9]1AY"
_BYTES_SAMPLED = 200
_CHARACTERS_SAMPLED = 2000
_STRAY_NULS_ALLOWED = 2
_NOT_TEXT = "This is not a text file. Unpack it, or save it as CSV or text."


@dataclass
class Place:
    """The file and the line that a reader is at, and the notes that it has made on the file.

    Inside `with place:`, an InputError is given the file's name and the current line.
    """

    name: str
    line: int | None = None
    """Counted from 1. None while a fault would be one of the whole file."""
    unit: str = "line"
    """What messages call a line: "row" in a workbook, and "entry" in a JSON list of lists."""
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        """Add a note, which will start with the file's name."""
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
    """The folder of bundled scenarios. It is inside the package once installed, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[2]
    return package / "scenarios" if (package / "scenarios").is_dir() else package.parent / "scenarios"


def bundled_networks() -> dict[str, str]:
    """The source of each network that comes with simnet, by its name, such as "nsfnet"."""
    return {path.stem: f"{BUNDLED}{path.name}" for path in sorted((bundled_folder() / "data").glob("*.txt"))}


def read_bytes(name: FileName, limit: int = limits.FILE_BYTES) -> bytes:
    """The content of a file, or of a "bundled:" one. A file of more than `limit` bytes is refused."""
    name = os.fspath(name)
    path = Path(name)
    if name.startswith(BUNDLED):
        path = bundled_folder() / "data" / Path(name.removeprefix(BUNDLED)).name
    with Place(name):
        try:
            with path.open("rb") as file:
                limits.require(os.fstat(file.fileno()).st_size, limit, "bytes", "Split the file, or use a smaller one.")
                data = file.read(limit + 1)
        except FileNotFoundError:
            siblings = sorted(os.listdir(path.parent)) if path.parent.is_dir() else []
            if not path.suffix:
                siblings += bundled_networks()
            advice = suggestion(path.name, siblings, "Check the path.")
            raise InputError(f"There is no such file. {advice}") from None
        except InputError:
            raise
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(f"It cannot be read ({reason}). Name a readable file.") from None
        # A pipe has no size until it is read.
        limits.require(len(data), limit, "bytes", "Split the file, or use a smaller one.")
    return data


def decompress(data: bytes) -> bytes:
    """The content of a .gz or .bz2 file, as NetworkX writes for such a name. Other data is returned as it is."""
    if not re.match(_COMPRESSED_START, data):
        return data
    try:
        with bz2.open(io.BytesIO(data)) if data.startswith(b"BZh") else gzip.open(io.BytesIO(data)) as file:
            content = file.read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("The compressed file is cut off or damaged. Fetch or save it again.") from None
    limits.require(len(content), limits.FILE_BYTES, "bytes or more unpacked", "Use a smaller file.")
    return content


def decode(data: bytes, place: Place) -> str:
    """A file's bytes as text with \\n line ends. A code fence round it, as copied from a web page, is blanked."""
    text = _decode_characters(data, place).replace("\r\n", "\n").replace("\r", "\n")
    # A byte-order mark may lead. DOS's end-of-file mark, or padding, may follow.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if not text.strip():
        raise InputError("The file is empty. Export or save it again.")
    if re.search(r"[\x00-\x08]", text[:_CHARACTERS_SAMPLED].replace("\x00", "", _STRAY_NULS_ALLOWED)):
        raise InputError(_NOT_TEXT)
    return re.sub(r"(?m)^```[\w-]*[ \t]*$", "", text) if "```" in text else text


def _wide_encoding(data: bytes) -> str | None:
    """The name of the UTF-16 or UTF-32 encoding that the bytes show signs of, or None."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, Latin text in UTF-16 shows by its many zeros, which are all at even or all at odd positions.
    start = data[:_BYTES_SAMPLED]
    if start.count(0) > len(start) / 3 and not (0 in start[::2] and 0 in start[1::2]):
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return None


def _decode_characters(data: bytes, place: Place) -> str:
    """The bytes decoded as Unicode; or else in the encoding that XML declares; or else as Windows-1252."""
    encoding = _wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"The file is {encoding.upper()} but is cut off or damaged. Save it again.") from None
        first_bad_byte = error.start
    if 0 in data[:_BYTES_SAMPLED]:
        raise InputError(_NOT_TEXT)
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", data)
    if declared and not declared[1].lower().startswith(b"utf"):
        try:
            return data.decode(declared[1].decode())
        except (LookupError, UnicodeError):
            raise InputError(
                f"The file is not in its declared encoding, {declared[1].decode()}. Save it as UTF-8."
            ) from None
    western = data.decode("cp1252", errors="replace")
    has_utf8_characters = not data.decode("utf-8", errors="ignore").isascii()
    if not has_utf8_characters and not _NOT_WESTERN.search(western):
        place.notes.append(f"{Path(place.name).name} is not UTF-8 and was read as Windows-1252.")
        return western
    place.line = data.count(b"\n", 0, first_bad_byte) + 1
    # A few names are too little text to tell the other code pages apart, and a wrong guess would rename nodes.
    raise InputError("The text encoding is neither UTF-8, UTF-16 nor Windows-1252. Save the file as UTF-8.")
