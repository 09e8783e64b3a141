"""A panel that runs one thing at a time in a worker, shows its progress and its result, and lets it be cancelled."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from nicegui import background_tasks, ui

from onstream.workbench.fault import Fault
from onstream.workbench.widgets import Bench, button, problem

TYPING_PAUSE = 0.25  # seconds, so that a half-typed value is not judged
_SHOW_PROGRESS_AFTER = 0.4
_WORTH_ENDING_AFTER = 3.0  # a new worker takes about this long to be ready


@dataclass(frozen=True)
class _Request:
    task: Callable[..., Any]
    arguments: tuple[Any, ...]
    then: Callable[[Any], object]
    pause: float


class Output:
    def __init__(self, bench: Bench, on_fault: Callable[[Fault | None], object] = lambda _: None) -> None:
        self.workers, self.on_fault = bench.workers, on_fault
        self.running: asyncio.Task[None] | None = None
        self.waiting: _Request | None = None
        self.started, self.outdated = 0.0, False
        with ui.element("div").classes("output") as self.box:
            with ui.row().classes("progress").props("role=status") as self.progress:
                ui.spinner(size="sm")
                self.doing = ui.label()
                self.bar = ui.linear_progress(show_value=False).classes("w-40").props('aria-label="Progress"')
                button("Cancel", self.cancel)
            self.message = problem()
            # The HTML is our own, made by the report's template, which escapes all of a user's text.
            self.html = ui.html(sanitize=False).classes("result")
        self.progress.visible = False
        ui.context.client.on_disconnect(self.cancel)

    def show(self, task: Callable[..., str], *arguments: Any, pause: float = 0) -> None:
        self.start(task, arguments, self.html.set_content, pause)

    def start(
        self, task: Callable[..., Any], arguments: tuple[Any, ...], then: Callable[[Any], object], pause: float = 0
    ) -> None:
        """The latest request wins. A quick run is left to finish first, and a slow one is ended."""
        self.waiting, self.outdated = _Request(task, arguments, then, pause), False
        if not self.running:
            self._next()
            return
        running, left = self.running, self.started + _WORTH_ENDING_AFTER - time.monotonic()
        asyncio.get_running_loop().call_later(max(left, 0), running.cancel)

    def cancel(self) -> None:
        self.waiting = None
        if self.running:
            self.running.cancel()
            self.message.text = "Cancelled."

    def outdate(self) -> None:
        """Grey the result, and that of any run under way, since the inputs have changed."""
        self.outdated = True
        self.box.classes("stale")

    def _next(self, _: object = None) -> None:
        request, self.waiting, self.running = self.waiting, None, None
        if request and not self.box.is_deleted:
            self.started = time.monotonic()
            self.running = background_tasks.create(self._run(request))
            self.running.add_done_callback(self._next)

    def _say(self, doing: str, share: float | None) -> None:
        self.doing.text, self.bar.value, self.bar.visible = doing, share or 0, share is not None

    async def _run(self, request: _Request) -> None:
        await asyncio.sleep(request.pause)
        if request.pause and self.waiting:
            return
        self._say("Working", None)
        slow = asyncio.get_running_loop().call_later(_SHOW_PROGRESS_AFTER, self._show_progress)
        try:
            answer = await self.workers.run(request.task, *request.arguments, progress=self._say)
        except Fault as fault:
            if not self.waiting:  # or else its field may have moved
                self.box.classes("stale")
                self.message.text = fault.message
                self.on_fault(fault)
        else:
            self.message.text = ""
            if not self.outdated:
                self.box.classes(remove="stale")
            with self.box:
                self.on_fault(None)
                request.then(answer)
        finally:
            slow.cancel()
            self.progress.visible = False

    def _show_progress(self) -> None:
        self.progress.visible, self.message.text = True, ""
        self.box.classes("stale")
