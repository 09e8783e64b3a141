"""The buttons that save, undo and reload a page's documents, and the guard against losing edits."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from onstream.inputs.errors import InputError, Place, listed
from onstream.workbench.documents import Document, EntryDocument, save
from onstream.workbench.store import Conflict, Save
from onstream.workbench.widgets import button, focus, reporting


class SaveBar:
    def __init__(
        self, documents: list[Document], redraw: Callable[[], object], saved: Callable[[], object] = lambda: None
    ) -> None:
        """The page may change the list later, except for its first document."""
        self.documents, self.redraw, self.store = documents, redraw, documents[0].store
        self.saved, self.warning_set = saved, False
        self.save_button = button("Save", self.save, main=True)
        self.undo_button = button("Undo save", partial(self.after_asking, self.undo))
        button("Reload", partial(self.after_asking, self.reload))
        self.copy_button = button("Save mine as a copy", self.save_copy)
        self.copy_button.visible = False
        self.status = ui.label().props("role=status")
        self.confirmed: Callable[[], None] = self.reload
        with ui.dialog() as self.question, ui.card():
            ui.label("Your edits are not saved, and would be lost.")
            with ui.row():
                button("Keep editing", self.question.close, main=True).props("autofocus")
                button("Discard them", self.discard)
        self.refresh()

    @property
    def subject(self) -> str:
        main = self.documents[0]
        return f"{main.blank['run']} {main.values.get('file')}" if isinstance(main, EntryDocument) else main.name

    @property
    def has_edits(self) -> bool:
        return any(document.edited for document in self.documents)

    def last_save(self) -> Save | None:
        return self.store.latest(lambda made: made.by == self.subject)

    def edited(self) -> None:
        self.status.classes(replace="status").text = "Not saved yet." if self.has_edits else ""
        self.refresh()

    def refresh(self) -> None:
        self.undo_button.enabled = self.last_save() is not None
        if self.warning_set != self.has_edits:
            self.warning_set = self.has_edits
            handler = "event => event.preventDefault()" if self.has_edits else "null"
            self.status.client.run_javascript(f"window.onbeforeunload = {handler}; null")

    def save(self) -> bool:
        saved = False
        with reporting(self.status, "Saved."):
            try:
                save(self.documents, self.subject)
            except Conflict:
                self.copy_button.visible = True
                raise
            self.saved()
            saved = True
        self.refresh()
        return saved

    def save_copy(self) -> None:
        """The way out of a conflict that loses neither version."""
        with reporting(self.status):
            copies = []
            for document in (document for document in self.documents if document.edited):
                if isinstance(document, EntryDocument):
                    document.detach()
                    save([document], self.subject)
                    copies.append("a further analysis of the study")
                else:
                    copies.append(self.store.add(document.name, document.content()))
            self._reload()
        if not self.copy_button.visible:
            self.status.text = f"Your version is in {listed(copies)}." if copies else "Reloaded."
            focus(self.save_button)

    def after_asking(self, action: Callable[[], None]) -> None:
        self.confirmed = action
        (self.question.open if self.has_edits else action)()

    def discard(self) -> None:
        self.question.close()
        self.confirmed()

    def undo(self) -> None:
        with reporting(self.status, "The last save was undone."):
            if stale := [document.name for document in self.documents if not document.is_current()]:
                raise InputError("it was changed on disk or in another tab. Reload it first.", Place(stale[0]))
            self.store.undo(self.last_save())
            self._reload()
        if not self.undo_button.enabled:
            focus(self.save_button)

    def reload(self) -> None:
        with reporting(self.status, "Reloaded."):
            self._reload()

    def _reload(self) -> None:
        for document in self.documents:
            document.reload()
        self.copy_button.visible = False
        self.redraw()
        self.refresh()
