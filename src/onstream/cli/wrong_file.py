"""Advice for a file that was given to the wrong command."""

from pathlib import Path

from onstream.inputs.errors import InputError
from onstream.inputs.yaml_file import read_yaml
from onstream.plant.spec import PlantSpec
from onstream.study.catalogue import QUESTIONS
from onstream.study.folder import YAML_SUFFIXES, analysis_for
from onstream.study.options import LogEntry, PlantEntry

_MOST_BYTES = 200_000  # a refusal must stay quick, and this reads the file again


def advice_for(command: str, file: str) -> str:
    try:
        path = Path(file)
        kind = analysis_for(path) if path.is_file() and path.stat().st_size <= _MOST_BYTES else None
        if kind is None or kind == command or command not in QUESTIONS:
            return ""
        if path.suffix.casefold() in YAML_SUFFIXES:
            return f"This looks like a file for onstream {kind}." if _suits_only(kind, command, path) else ""
    except (InputError, OSError, ValueError):
        return ""
    if kind == "log" and issubclass(QUESTIONS[command].entry, PlantEntry):
        return "This looks like a log, from which onstream draft makes a plant."
    return ""


def _suits_only(kind: str, command: str, path: Path) -> bool:
    if issubclass(QUESTIONS[command].entry, LogEntry):
        return True
    if (kind, command) == ("solve", "stock"):
        return False
    keys = read_yaml(path, []).keys()
    theirs, ours = ((QUESTIONS[name].file_spec or PlantSpec).model_fields.keys() for name in (kind, command))
    return keys <= theirs and not keys <= ours
