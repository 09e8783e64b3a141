"""The folder's files. A save is whole or not at all, can be undone, and never replaces what it has not seen."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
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
_MOST_UNDOS = 200


class Conflict(InputError):
    """The file is no longer as it was when it was read."""


@dataclass(frozen=True)
class Change:
    """None stands for no file."""

    name: str
    before: bytes | None
    after: bytes | None


@dataclass(frozen=True, eq=False)
class Save:
    by: str  # what made it, so that each page undoes its own
    changes: Sequence[Change]


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = Path(os.path.realpath(folder))
        self._saves: list[Save] = []

    def names(self) -> list[str]:
        return [path.name for path in files_in(self.folder) if self._is_inside(path)]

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
        if not self._is_inside(path):
            raise InputError("this is a link to a place outside the folder. Copy the file into it.", Place(name))
        return path

    def read(self, name: str) -> bytes | None:
        """None if there is no such file."""
        path = self.path(name)
        with confined(self.folder):
            return read_bytes(path, limits.TABLE_BYTES) if path.exists() else None

    def save(self, changes: Sequence[Change], by: str) -> None:
        if changes := [change for change in changes if change.before != change.after]:
            self._apply(changes, "it was changed on disk or in another tab, so nothing was written.")
            self._saves = [*self._saves, Save(by, changes)][-_MOST_UNDOS:]

    def latest(self, wanted: Callable[[Save], bool]) -> Save | None:
        return next(filter(wanted, reversed(self._saves)), None)

    def undo(self, save: Save | None) -> None:
        if save is None or save not in self._saves:
            raise InputError("There is no save to undo.")
        back = [Change(change.name, change.after, change.before) for change in save.changes]
        self._apply(back, "it has been changed since that save, so nothing was undone.")
        self._saves.remove(save)

    def add(self, wanted: str, content: bytes) -> str:
        """Keep a new file under a name like the one wanted that is safe and free, and give that name."""
        name = self.free_name(wanted)
        write_atomically(self.path(name), content)
        return name

    def free_name(self, wanted: str) -> str:
        plain = Path(_UNSAFE.sub("-", re.split(r"[/\\]", wanted)[-1].encode(errors="replace").decode()))
        stem = plain.stem.strip(". ~$")[:45].strip() or "file"
        stem = f"file {stem}" if _DEVICE.fullmatch(stem) or stem.casefold() == "study" else stem
        names = (f"{stem}{f' {number}' if number > 1 else ''}{plain.suffix.casefold()}" for number in range(1, 10**6))
        return next(name for name in names if not os.path.lexists(self.folder / name))

    def _is_inside(self, path: Path) -> bool:
        return Path(os.path.realpath(path)).is_relative_to(self.folder)

    def _apply(self, changes: Sequence[Change], conflict: str) -> None:
        """All of them, or none."""
        for change in changes:
            if self.read(change.name) != change.before:
                raise Conflict(conflict, Place(change.name))
        for done, change in enumerate(changes):
            try:
                self._put(change.name, change.after)
            except InputError:
                for written in changes[:done]:
                    self._put(written.name, written.before)
                raise

    def _put(self, name: str, content: bytes | None) -> None:
        if content is not None:
            write_atomically(self.path(name), content)
            return
        try:
            self.path(name).unlink()
        except OSError as error:
            cause = f"it cannot be removed ({error.strerror}). Close it in other programs."
            raise InputError(cause, Place(name)) from None
