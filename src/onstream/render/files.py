"""Saving a result by its file's suffix, and showing one in a notebook."""

import errno
import itertools
import os
import stat
from dataclasses import dataclass
from pathlib import Path

from onstream.inputs.errors import InputError, Place, listed, quoted
from onstream.render.data import as_json
from onstream.views.lookup import view_of
from onstream.views.parts import Listing, Table, View

SUFFIXES = (".html", ".htm", ".xlsx", ".csv", ".svg", ".png", ".json", ".txt")
_FIXES = {errno.ENOENT: "Make its folder first.", errno.ENOSPC: "Free some space, or choose another disk."}


def save(result: object, path: str | os.PathLike[str]) -> None:
    """Write a result as .html, .xlsx, .csv, .svg, .png, .json or .txt. The file is written whole or not at all."""
    write_atomically(Path(path), _content_for(result, Path(path)))


def save_with_copy(result: object, path: Path) -> Path | None:
    """As `save`. A file that this changes is first copied, under a name that is free."""
    try:
        old = path.read_bytes() if path.is_file() else b""
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Choose another name.", Place(str(path))) from None
    content, copy = _content_for(result, path), None
    if old and old != content:
        names = (path.with_name(f"{path.name}.bak{number or ''}") for number in itertools.count())
        copy = next(name for name in names if not os.path.lexists(name))
        write_atomically(copy, old)
    try:
        write_atomically(path, content)
    except InputError:
        if copy:  # the old file still stands
            copy.unlink()
        raise
    return copy


def _content_for(result: object, path: Path) -> bytes:
    try:
        return content_of(result, path.suffix.casefold())
    except InputError as error:
        raise InputError(error.cause, error.place or Place(str(path))) from None


def content_of(result: object, suffix: str) -> bytes:
    content = _content(result, suffix)
    # A result is named after its file, whose name need not be valid Unicode.
    return content.encode(errors="replace") if isinstance(content, str) else content


def _content(result: object, suffix: str) -> str | bytes:
    view = view_of(result)
    if suffix in view.files:
        return view.files[suffix]()
    if suffix == ".json":
        return as_json(result)
    if suffix == ".txt":
        from onstream.render.terminal import as_text

        return as_text(view)
    if suffix in (".html", ".htm"):
        from onstream.render.page import as_html

        return as_html(view)
    if suffix in (".csv", ".xlsx"):
        from onstream.render.sheets import as_csv, as_workbook

        return as_csv(view) if suffix == ".csv" else as_workbook(view)
    if suffix in (".svg", ".png"):
        from onstream.render.pictures import png_of, stacked

        pictures = [part for part in view.parts if not isinstance(part, Table | Listing)]
        if not pictures:
            raise InputError("this result has no picture. Choose another kind of file, such as .html.")
        return stacked(pictures) if suffix == ".svg" else png_of(stacked(pictures))
    raise InputError(
        f"this cannot be written as {quoted(suffix)}. End the name in {listed([*SUFFIXES, *view.files], 'or')}."
    )


def write_atomically(path: Path, content: bytes) -> None:
    target = Path(os.path.realpath(path))  # so that a link stays a link
    if os.path.lexists(target) and not target.is_file():
        raise InputError("this is a folder or a device. Name a file such as result.html.", Place(str(path)))
    if os.path.lexists(target) and not os.access(target, os.W_OK):
        raise InputError("the file is read-only. Choose another name.", Place(str(path)))
    draft = target.with_name(f".{os.urandom(12).hex()}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    except OSError as error:
        fix = _FIXES.get(error.errno or 0, "Close it in other programs, or choose another place.")
        raise InputError(f"the file cannot be written ({error.strerror}). {fix}", Place(str(path))) from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


@dataclass(frozen=True, repr=False)
class Shown:
    _view: View

    def __repr__(self) -> str:
        from onstream.render.terminal import as_text

        return as_text(self._view)

    def _repr_html_(self) -> str:
        from onstream.render.page import as_html

        return as_html(self._view, whole_page=False)


def show(result: object) -> Shown:
    """A result's finding, tables and charts: as a page in a notebook, and as text when printed."""
    return Shown(view_of(result))
