"""Bytes to text, however the file was saved: the one place that opens a user's file."""

import codecs
import re
import stat
from pathlib import Path

from ragen.common.errors import InputError
from ragen.readers.code_pages import guess_code_page

MAX_MEGABYTES = 250
MAX_LINES = 20_000_000

# UTF-32 comes first, since its mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "an old Office file (save it as .xlsx or .csv)",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB": "a MATLAB file",
    b"\x1f\x8b": "a gzip archive",
}


def read_text(path: Path, max_megabytes: float = MAX_MEGABYTES) -> str:
    """The file's text, with "\\n" for every line end."""
    return decode(read_bytes(path, max_megabytes), path)[0]


def read_bytes(path: Path, max_megabytes: float = MAX_MEGABYTES) -> bytes:
    """The file's content. One that is too large is refused before it is opened."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: this is not an ordinary file. Save the data to a file, and name that.")
        check_size(path, status.st_size, max_megabytes)
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Check its name, and close it elsewhere.") from None


def is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # reading it says why
        return False


def check_size(path: Path, size_bytes: int, max_megabytes: float = MAX_MEGABYTES) -> None:
    if size_bytes > max_megabytes * 1e6:
        advice = "Export fewer frequencies or angles." if max_megabytes == MAX_MEGABYTES else "Is it the right file?"
        raise InputError(f"{path}: holds {size_bytes / 1e6:.0f} MB, and the limit is {max_megabytes:g} MB. {advice}")


def decode(data: bytes, path: Path) -> tuple[str, str | None]:
    """The text, and the code page if one had to be guessed."""
    for signature, kind in _BINARY.items():
        if data.startswith(signature):
            raise InputError(f"{path}: line 1: this is {kind}, not text. Export the data as text.")
    guessed = None
    if encoding := _wide_encoding(data):
        text = data.decode(encoding, errors="replace")
    else:
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            guessed = guess_code_page(data)
            text = data.decode(guessed, errors="replace")
    if "\r" in text:
        # "\r\r\n" comes from writing Windows line ends through a layer that adds its own.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}: line {line}: holds binary data, not text. Export the data again, as text.")
    if not re.search(r"\S", text):
        raise InputError(f"{path}: line 1: the file is empty. Export or save it again.")
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{path}: has more than the limit of {MAX_LINES:,} lines. Export fewer frequencies or angles.")
    return text, guessed


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = data[:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None
