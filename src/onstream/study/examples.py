"""The packaged examples."""

import os
from importlib import resources
from pathlib import Path

from onstream.inputs.errors import InputError, Place, listed
from onstream.inputs.flags import choice_flag
from onstream.render.files import write_atomically


def example_names() -> list[str]:
    return sorted(entry.name for entry in (resources.files("onstream") / "examples").iterdir() if entry.is_dir())


def new(example: str, folder: str | os.PathLike[str]) -> list[Path]:
    """Copy an example into a folder, and give the new files. Nothing is overwritten."""
    root, folder = resources.files("onstream") / "examples", Path(folder)
    name = choice_flag(example, "example", example_names())
    files = {folder / file.name: file for file in sorted((root / name).iterdir(), key=lambda file: file.name)}
    if taken := [path.name for path in files if os.path.lexists(path)]:
        raise InputError(f"it already holds {listed(taken)}. Choose another folder.", Place(str(folder)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"the folder cannot be made ({error.strerror}). Choose another.", Place(str(folder))) from None
    try:
        for path, file in files.items():
            write_atomically(path, file.read_bytes())
    except BaseException:  # half an example would make the next try fail too
        for path in files:
            path.unlink(missing_ok=True)
        raise
    return list(files)
