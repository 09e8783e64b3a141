"""A file that is open in one tab: its values as they are being edited, and its bytes as they were read."""

import codecs
import copy
import csv
import io
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from onstream.inputs.access import confined
from onstream.inputs.errors import InputError, Place
from onstream.inputs.files import decode
from onstream.inputs.grids import read_grids
from onstream.study.folder import STUDY_FILE, study_in
from onstream.workbench.store import Change, Conflict, Store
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

    @property
    def unsaved(self) -> bool:
        return self.edited or self.seen is None

    def is_current(self) -> bool:
        return self.store.read(self.name) == self.seen

    def content(self) -> bytes:
        """In UTF-8, with the file's own line ends."""
        seen, text = self.seen or b"", self.written()
        mark = codecs.BOM_UTF8 if self.needs_mark(text) else b""
        return mark + (text.replace("\n", "\r\n") if b"\r" in seen else text).encode(errors="replace")

    def needs_mark(self, text: str) -> bool:
        return (self.seen or b"").startswith(codecs.BOM_UTF8)

    def change(self) -> Change:
        return Change(self.name, self.seen, self.content())

    def was_saved(self, change: Change) -> None:
        self.seen, self._saved = change.after, copy.deepcopy(self.values)


def save(documents: Sequence[Document], by: str) -> None:
    """Write all that is unsaved, or nothing."""
    changes = {document: document.change() for document in documents if document.unsaved}
    documents[0].store.save(list(changes.values()), by)
    for document, change in changes.items():
        document.was_saved(change)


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

    def needs_mark(self, text: str) -> bool:
        return super().needs_mark(text) or not text.isascii()  # without it, Excel garbles accents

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
        return self.values["analyses"]

    def number_of(self, run: str, file: str) -> int | None:
        """The place of the first such analysis."""
        kinds = [(entry.get("run"), entry.get("file")) if isinstance(entry, dict) else None for entry in self.entries]
        return kinds.index((run, file)) if (run, file) in kinds else None


class EntryDocument(Document):
    """One analysis in study.yaml. A save keeps what has been done meanwhile to the others."""

    def __init__(self, store: Store, run: str, file: str, number: int | None = None) -> None:
        """Without a number it is the first such analysis, or else a new one."""
        self.blank, self.number = {"run": run} | ({"file": file} if file else {}), number
        self.listed: dict[str, Any] | None = None  # as the study has it
        self.known_as = [(run, file)]  # another analysis may since have taken its number
        super().__init__(store, STUDY_FILE)

    def parsed(self) -> dict[str, Any]:
        study = StudyDocument(self.store)
        if self.listed in study.entries:
            self.number = study.entries.index(self.listed)
        there = study.entries[self.number : self.number + 1] if self.number is not None else []
        if not any(isinstance(one, dict) and (one.get("run"), one.get("file")) in self.known_as for one in there):
            self.number = study.number_of(self.blank["run"], self.blank.get("file", "?"))
        self.listed = None if self.number is None else study.entries[self.number]
        return copy.deepcopy(self.listed or self.blank)

    @property
    def unsaved(self) -> bool:
        return self.edited or self.listed is None

    def is_current(self) -> bool:
        return self.listed is None or self.listed in StudyDocument(self.store).entries

    def study(self) -> StudyDocument:
        """The study as it is on disk, with this analysis as it is here."""
        study = StudyDocument(self.store)
        if not self.values.get("file"):
            raise InputError("Choose its file first.")
        if self.listed in study.entries:
            self.number = study.entries.index(self.listed)
            study.entries[self.number] = self.values
        elif self.listed is not None:
            raise Conflict(
                "this analysis was changed on disk or in another tab, so nothing was written.", Place(self.name)
            )
        elif self.values not in study.entries:
            self.number = len(study.entries)
            study.entries.append(self.values)
        return study

    def written(self) -> str:
        return self.study().written()

    def change(self) -> Change:
        return self.study().change()

    def was_saved(self, change: Change) -> None:
        super().was_saved(change)
        self.listed = copy.deepcopy(self.values)
        self.known_as.append((self.values["run"], self.values["file"]))

    def detach(self) -> None:
        """The next save then adds this as a further analysis."""
        self.listed = self.number = None
