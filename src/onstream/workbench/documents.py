"""A file that is open in one tab: its values as they are being edited, and its bytes as they were read."""

import codecs
import copy
import csv
import io
from abc import ABC, abstractmethod
from typing import Any

from onstream.inputs.access import confined
from onstream.inputs.errors import InputError, Place
from onstream.inputs.files import decode
from onstream.inputs.grids import read_grids
from onstream.study.folder import STUDY_FILE, study_in
from onstream.workbench.store import Store
from onstream.workbench.yaml_edit import plain, rewritten, values_of


class Document(ABC):
    values: Any

    def __init__(self, store: Store, name: str) -> None:
        self.store, self.name = store, name
        self.reload()

    @abstractmethod
    def parsed(self) -> Any: ...

    @abstractmethod
    def written(self) -> str: ...

    @property
    def text(self) -> str:
        return decode(self.seen or b"", self.name, [])

    @property
    def edited(self) -> bool:
        return bool(self.values != self._saved)

    def reload(self) -> None:
        self.seen = self.store.read(self.name)
        self.values = self.parsed()
        self._saved = copy.deepcopy(self.values)

    def content(self) -> bytes:
        """In UTF-8, with the file's own line ends."""
        seen, text = self.seen or b"", self.written()
        mark = codecs.BOM_UTF8 if seen.startswith(codecs.BOM_UTF8) else b""
        return mark + (text.replace("\n", "\r\n") if b"\r" in seen else text).encode(errors="replace")

    def save(self) -> None:
        if self.edited or self.seen is None:
            content = self.content()
            self.store.write(self.name, content, self.seen)
            self.seen, self._saved = content, copy.deepcopy(self.values)

    def undo(self) -> None:
        self.store.undo(self.name, self.seen)
        self.reload()


class YamlDocument(Document):
    def parsed(self) -> dict[str, Any]:
        return values_of(self.text, self.name)

    def written(self) -> str:
        return rewritten(self.text, self.values)


class TableDocument(Document):
    """A CSV file as rows of text."""

    separator = ","

    def parsed(self) -> list[list[str]]:
        if self.seen is None:
            return []
        with confined(self.store.folder):
            grid = read_grids(self.store.path(self.name), None, [])[0]
        if grid.separator is None:
            raise InputError("a workbook is edited in Excel. To edit it here, save it as CSV.", Place(self.name))
        self.separator = grid.separator
        return [list(row) for row in grid.rows if any(row)]

    def written(self) -> str:
        text = io.StringIO()
        csv.writer(text, delimiter=self.separator, lineterminator="\n").writerows(self.values)
        return text.getvalue()


class StudyDocument(YamlDocument):
    """study.yaml. Where it lists nothing yet, it starts from the analyses that a report would find."""

    def __init__(self, store: Store) -> None:
        super().__init__(store, STUDY_FILE)

    def parsed(self) -> dict[str, Any]:
        values = super().parsed()
        if not isinstance(values.get("analyses"), list):
            with confined(self.store.folder):
                values["analyses"] = plain(study_in(self.store.folder).entries)
        return values

    @property
    def entries(self) -> list[Any]:
        return list(self.values["analyses"])

    def find(self, run: str, file: str) -> dict[str, Any]:
        """A copy of the first such analysis, or a new one."""
        found = (
            entry
            for entry in self.entries
            if isinstance(entry, dict) and (entry.get("run"), entry.get("file")) == (run, file)
        )
        return copy.deepcopy(next(found, {"run": run, "file": file}))

    def put(self, entry: dict[str, Any] | None, was: dict[str, Any] | None) -> None:
        """Save one analysis in place of `was`, or take that out. Changes made meanwhile to the others stay."""
        known = was in self.entries
        self.reload()
        analyses = self.values["analyses"]
        if known and was not in analyses:
            raise InputError(
                "this analysis was changed on disk or in another tab, so nothing was written. Reload the page.",
                Place(self.name),
            )
        place = analyses.index(was) if was in analyses else len(analyses)
        analyses[place : place + 1] = [copy.deepcopy(entry)] if entry else []
        self.save()
