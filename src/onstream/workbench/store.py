"""The folder's files. A save is whole or not at all, can be undone, and never replaces what it has not seen."""

import os
import re
import threading
from pathlib import Path

from onstream.inputs import limits
from onstream.inputs.access import confined
from onstream.inputs.errors import InputError, Place, listed, quoted
from onstream.inputs.files import read_bytes
from onstream.inputs.grids import TABLE_SUFFIXES
from onstream.render.files import write_atomically
from onstream.study.folder import YAML_SUFFIXES, files_in

SUFFIXES = (*YAML_SUFFIXES, *TABLE_SUFFIXES)
_UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # on Windows
_MOST_UNDOS = 50


class Conflict(InputError):
    """The file is no longer as it was when it was read."""


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = Path(os.path.realpath(folder))
        self._saves: dict[str, list[tuple[bytes | None, bytes]]] = {}  # each file before and after each save
        self._lock = threading.Lock()

    def names(self) -> list[str]:
        return [path.name for path in files_in(self.folder) if path.resolve().is_relative_to(self.folder)]

    def path(self, name: str) -> Path:
        if (
            _UNSAFE.search(name)
            or _DEVICE.fullmatch(name)
            or name != name.strip(". ")
            or len(name.encode(errors="replace")) > 200
        ):
            raise InputError(f"{quoted(name)} cannot name a file here. Use letters, digits, spaces and dashes.")
        path = self.folder / name
        if path.suffix.casefold() not in SUFFIXES:
            raise InputError(f"{quoted(name)} is not a kind of file that is read. Use {listed(SUFFIXES, 'or')}.")
        if not Path(os.path.realpath(path)).is_relative_to(self.folder):
            raise InputError("this is a link to a place outside the folder. Copy the file into it.", Place(name))
        return path

    def read(self, name: str) -> bytes | None:
        """None if there is no such file."""
        path = self.path(name)
        with confined(self.folder):
            return read_bytes(path, limits.TABLE_BYTES) if path.exists() else None

    def write(self, name: str, content: bytes, seen: bytes | None) -> None:
        with self._lock:
            self._check(name, seen)
            if content != seen:
                write_atomically(self.path(name), content)
                self._saves[name] = [*self._saves.get(name, [])[-_MOST_UNDOS:], (seen, content)]

    def can_undo(self, name: str) -> bool:
        return bool(self._saves.get(name))

    def undo(self, name: str, seen: bytes | None) -> None:
        """Take back the last save, which must be what the caller has seen."""
        with self._lock:
            if not self.can_undo(name):
                raise InputError("there is no save to undo.", Place(name))
            before, after = self._saves[name][-1]
            self._check(name, seen)
            self._check(name, after)
            if before is None:
                self.path(name).unlink()
            else:
                write_atomically(self.path(name), before)
            self._saves[name].pop()

    def add(self, wanted: str, content: bytes) -> str:
        """Keep a new file under a name like the one wanted that is safe and free, and give that name."""
        with self._lock:
            name = self.free_name(wanted)
            write_atomically(self.path(name), content)
        return name

    def free_name(self, wanted: str) -> str:
        plain = Path(_UNSAFE.sub("-", re.split(r"[/\\]", wanted)[-1].encode(errors="replace").decode()))
        stem = plain.stem.strip(". ")[:45] or "file"
        stem = f"{stem} file" if _DEVICE.fullmatch(stem) or stem.casefold() == "study" else stem
        names = (f"{stem}{f' {number}' if number > 1 else ''}{plain.suffix.casefold()}" for number in range(1, 10**6))
        return next(name for name in names if not os.path.lexists(self.folder / name))

    def _check(self, name: str, seen: bytes | None) -> None:
        if self.read(name) != seen:
            cause = "it was changed on disk or in another tab, so nothing was written. Reload it, or save a copy."
            raise Conflict(cause, Place(name))
