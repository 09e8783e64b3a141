"""Which files may be read, and which were."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from onstream.inputs.errors import InputError, Place

_confined_to: ContextVar[Path | None] = ContextVar("confined_to", default=None)
_records: ContextVar[tuple[dict[Path, str], ...]] = ContextVar("records", default=())


@contextmanager
def confined(folder: Path) -> Iterator[None]:
    """Nothing outside the folder is read, whatever a path or a link says."""
    token = _confined_to.set(Path(os.path.realpath(folder)))
    try:
        yield
    finally:
        _confined_to.reset(token)


def check_allowed(path: Path, place: Place | None) -> None:
    """Call this before so much as looking for the file, since a message could betray what lies outside."""
    folder = _confined_to.get()
    if folder and ("\0" in str(path) or not Path(os.path.realpath(path)).is_relative_to(folder)):
        raise InputError("the workbench reads only inside its own folder. Copy the file into it.", place)


@contextmanager
def recorded() -> Iterator[dict[Path, str]]:
    """The real path and the SHA-256 of each file that is read."""
    files: dict[Path, str] = {}
    token = _records.set((*_records.get(), files))
    try:
        yield files
    finally:
        _records.reset(token)


def note_read(path: Path, data: bytes) -> None:
    if records := _records.get():
        digest = hashlib.sha256(data).hexdigest()
        for files in records:
            files[Path(os.path.realpath(path))] = digest
