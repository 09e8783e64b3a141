"""Telling an earlier report from the tables of a study, since it is usually written into the same folder."""

import zipfile
import zlib
from pathlib import Path

from onstream.inputs.access import check_allowed
from onstream.inputs.errors import InputError
from onstream.views.history import HOW_TO_CORRECT

DIGEST_HEADER = "Start of its SHA-256"  # in the last table of every report
_SIGNS = (DIGEST_HEADER.encode(), HOW_TO_CORRECT.encode())
_MOST_TEXT, _CSV_TAIL = 20_000_000, 200_000


def is_report(path: Path) -> bool:
    try:
        check_allowed(path, None)
        text = _text_of(path) if path.is_file() else b""
    except (InputError, OSError, KeyError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error):
        return False  # the table reader will say what is wrong with it
    return any(sign in text for sign in _SIGNS)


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
