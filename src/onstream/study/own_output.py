"""Telling onstream's results from the tables of a study, since they are often saved into the same folder."""

import csv
import io
import itertools
import re
import zipfile
import zlib
from enum import Enum
from pathlib import Path

from onstream.inputs.access import check_allowed
from onstream.inputs.errors import InputError

DIGEST_HEADER = "Start of its SHA-256"  # in the last table of every report
# A result of one table has no title in CSV, so it is known by a header that is ours alone.
_OWN_HEADERS = {
    "Law of life",
    "Hours stopped a year",
    "Production lost (points)",
    "Running before (h)",
    "Events for each",
    "95% interval",
}
_RULE = re.compile("^─{10,}$", re.MULTILINE)  # under the headers of a table in text
_MOST_BYTES, _TAIL = 5_000_000, 200_000


class Origin(Enum):
    USER = "user"
    RESULT = "result"  # as it was written, so it holds nothing of the user's
    LIKE_RESULT = "like a result"  # or changed since; it must not be passed over in silence


def origin_of(path: Path) -> Origin:
    """The file is not noted as read, so a result can be written over it."""
    suffix = path.suffix.casefold()
    try:
        check_allowed(path, None)
        if suffix not in (".xlsx", ".csv", ".txt") or not path.is_file():
            return Origin.USER
        return _of_workbook(path) if suffix == ".xlsx" else _of_text(path, suffix)
    except (InputError, OSError, LookupError, EOFError, RuntimeError, ValueError, csv.Error, zipfile.error, zlib.error):
        return Origin.USER  # the table reader will say what is wrong with it


def _of_workbook(path: Path) -> Origin:
    """A program that saves a workbook again keeps its author, but gives it a new time."""
    with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as file:
        properties = dict(re.findall(rb"<\w+:(\w+)[^<>]*>([^<]*)</", file.read(20_000)))
    if properties.get(b"creator") != b"onstream":
        return Origin.USER
    as_written = properties.get(b"lastModifiedBy") == b"onstream" and properties[b"created"] == properties[b"modified"]
    return Origin.RESULT if as_written else Origin.LIKE_RESULT


def _of_text(path: Path, suffix: str) -> Origin:
    with path.open("rb") as file:
        text = file.read(_MOST_BYTES).decode(errors="replace")
        file.seek(max(0, path.stat().st_size - _TAIL))
        is_report = DIGEST_HEADER.encode() in file.read()
    if is_report:
        return Origin.RESULT
    ours = _is_our_csv(text) if suffix == ".csv" else _RULE.search(text)
    return Origin.LIKE_RESULT if ours else Origin.USER


def _is_our_csv(text: str) -> bool:
    """Several tables each have a title on a line of its own. A spreadsheet would pad such a line with commas."""
    if not text.startswith("\ufeff"):
        return False
    rows = csv.reader(io.StringIO(text[1:], newline=""))
    first = next(rows, [])
    if len(first) != 1:
        return bool(_OWN_HEADERS.intersection(first))
    widths = "".join(str(min(len(row), 2)) for row in itertools.islice(rows, 100_000))
    return bool(re.match("2+012", widths))
