"""Telling an earlier report from the tables of a study, since it is usually written into the same folder."""

import zipfile
import zlib
from pathlib import Path

from onstream.inputs.access import check_allowed
from onstream.inputs.errors import InputError

DIGEST_HEADER = "Start of its SHA-256"  # in the last table of every report
_MOST_TEXT, _CSV_TAIL = 20_000_000, 200_000


def is_report(path: Path) -> bool:
    try:
        check_allowed(path, None)
        return path.is_file() and DIGEST_HEADER.encode() in _text_of(path)
    except (InputError, OSError, KeyError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error):
        return False  # the table reader will say what is wrong with it


def _text_of(path: Path) -> bytes:
    suffix = path.suffix.casefold()
    if suffix == ".xlsx":
        with zipfile.ZipFile(path) as book, book.open("xl/sharedStrings.xml") as strings:
            return strings.read(_MOST_TEXT)
    if suffix == ".csv":
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - _CSV_TAIL))
            return file.read()
    return b""
