"""What the pages share: their frame, a panel that runs something, and the buttons that save."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import resources
from typing import Any
from urllib.parse import urlencode

from nicegui import background_tasks, ui

from onstream.inputs.errors import InputError
from onstream.views.figures import capital
from onstream.workbench.documents import Document
from onstream.workbench.store import Conflict, Store
from onstream.workbench.workers import Fault, Workers

_SHOW_PROGRESS_AFTER = 0.4  # seconds


@dataclass(frozen=True)
class Bench:
    store: Store
    workers: Workers


def address(page: str, **query: object) -> str:
    return f"/{page}?{urlencode(query)}" if query else f"/{page}"


def small_button(icon: str, label: str, action: Callable[..., Any]) -> ui.button:
    button = ui.button(icon=icon, on_click=action).props("flat dense round size=sm color=grey-8")
    button.props.update({"aria-label": label, "title": label})
    return button


def button(label: str, action: Callable[..., Any], main: bool = False) -> ui.button:
    return ui.button(label, on_click=action).props(f"no-caps {'unelevated' if main else 'outline'}")


def heading(text: str, level: int = 2) -> None:
    ui.label(text).classes(f"heading{level}").props(f"role=heading aria-level={level}")


def problem(text: str = "") -> ui.label:
    return ui.label(text).classes("problem").props("role=alert")


@contextmanager
def frame(bench: Bench, title: str) -> Iterator[None]:
    """A page's header and heading. A file that cannot be opened ends the page with the reason."""
    ui.page_title(f"{title} - onstream")
    ui.colors(primary="#005a8e", negative="#a83c00")
    ui.add_css((resources.files("onstream.workbench") / "style.css").read_text("utf-8"))
    with ui.element("nav").classes("top").props('aria-label="Workbench"'):
        ui.label("onstream").classes("brand")
        ui.link(f"Study: {bench.store.folder.name}", "/")
        ui.link("Report", "/report")
    with ui.element("div").classes("page"):
        heading(title, 1)
        try:
            yield
        except InputError as error:
            problem(capital(str(error)))


@contextmanager
def reporting(label: ui.label, done: str = "") -> Iterator[None]:
    """Say how an action went."""
    try:
        yield
    except InputError as error:
        label.classes(replace="problem").text = str(error)
    else:
        label.classes(replace="status").text = done


class Output:
    """Runs one thing at a time in a worker, shows its progress, and lets it be cancelled."""

    def __init__(self, bench: Bench, on_fault: Callable[[Fault | None], object] = lambda _: None) -> None:
        self.workers, self.on_fault = bench.workers, on_fault
        self.running: asyncio.Task[None] | None = None
        self.waiting: tuple[Any, ...] | None = None
        with ui.row().classes("progress").props("role=status") as self.progress:
            ui.spinner(size="sm")
            self.doing = ui.label()
            self.bar = ui.linear_progress(show_value=False).classes("w-40").props('aria-label="Progress"')
            button("Cancel", self.cancel).props("dense")
        self.progress.visible = False
        self.message = problem()
        # The HTML is our own, made by the report's template, which escapes all of a user's text.
        self.html = ui.html(sanitize=False).classes("result")
        ui.context.client.on_delete(self.cancel)

    def show(self, task: Callable[..., str], *arguments: Any) -> None:
        self.start(task, arguments, self.html.set_content)

    def start(self, task: Callable[..., Any], arguments: tuple[Any, ...], then: Callable[[Any], object]) -> None:
        """The latest request wins. A quick run is left to finish first, and a slow one is cancelled."""
        self.waiting = (task, arguments, then)
        if self.running and self.progress.visible:
            self.running.cancel()
        if not self.running:
            self._next()

    def cancel(self) -> None:
        self.waiting = None
        if self.running:
            self.running.cancel()
            self.message.text = "Cancelled."

    def _next(self, _: object = None) -> None:
        request, self.waiting, self.running = self.waiting, None, None
        if request and not self.html.is_deleted:
            self.running = background_tasks.create(self._run(*request))
            self.running.add_done_callback(self._next)

    def _say(self, doing: str, share: float | None) -> None:
        self.doing.text, self.bar.value, self.bar.visible = doing, share or 0, share is not None

    async def _run(self, task: Callable[..., Any], arguments: tuple[Any, ...], then: Callable[[Any], object]) -> None:
        self._say("Working", None)
        slow = asyncio.get_running_loop().call_later(_SHOW_PROGRESS_AFTER, self._busy, True)
        try:
            answer = await self.workers.run(task, *arguments, progress=self._say)
        except Fault as fault:
            self.message.text = fault.message if fault.path is None else capital(fault.message)
            self.html.classes("stale")
            self.on_fault(fault)
        else:
            self.message.text = ""
            self.html.classes(remove="stale")
            self.on_fault(None)
            with self.html.parent_slot or self.html:
                then(answer)
        finally:
            slow.cancel()
            self._busy(False)

    def _busy(self, busy: bool) -> None:
        if not self.html.is_deleted:
            self.progress.visible = busy
            self.html.classes("stale" if busy else "")


class SaveBar:
    """Save, undo and reload for a page's documents, of which the first is the main one."""

    def __init__(
        self, documents: list[Document], redraw: Callable[[], object], also: Callable[[], object] = lambda: None
    ) -> None:
        self.documents, self.redraw, self.also = documents, redraw, also
        self.last_saved: list[Document] = []
        with ui.row().classes("items-center gap-2"):
            button("Save", self.save, main=True)
            self.undo_button = button("Undo save", self.undo)
            button("Reload", self.reload)
            self.copy_button = button("Save a copy", self.save_copy)
            self.status = ui.label().props("role=status")
        self.copy_button.visible = False
        self._note()

    def edited(self) -> None:
        self._note()
        if any(document.edited for document in self.documents):
            self.status.classes(replace="status").text = "Not saved yet."

    def _note(self) -> None:
        self.undo_button.enabled = any(document.store.can_undo(document.name) for document in self._to_undo)
        unsaved = any(document.edited for document in self.documents)
        self.status.client.run_javascript(
            f"window.onbeforeunload = {'event => event.preventDefault()' if unsaved else 'null'}"
        )

    @property
    def _to_undo(self) -> list[Document]:
        return self.last_saved or self.documents[:1]

    def save(self) -> bool:
        changed, saved = [document for document in self.documents if document.edited or document.seen is None], False
        with reporting(self.status, "Saved."):
            try:
                for document in changed:
                    document.save()
            except Conflict:
                self.copy_button.visible = True
                raise
            self.also()
            self.last_saved, saved = changed or self.last_saved, True
        self._note()
        return saved

    def save_copy(self) -> None:
        with reporting(self.status):
            names = [d.store.add(d.name, d.content()) for d in self.documents if d.edited]
            self.reload()
            ui.notify(f"Your version is in {', '.join(names)}.", timeout=0, close_button="Close")

    def undo(self) -> None:
        with reporting(self.status, "The last save was undone."):
            for document in self._to_undo:
                document.undo()
            self.redraw()
        self._note()

    def reload(self) -> None:
        with reporting(self.status, "Reloaded."):
            for document in self.documents:
                document.reload()
            self.copy_button.visible = False
            self.redraw()
        self._note()
