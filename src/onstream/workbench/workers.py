"""Analyses run in other processes, so the page stays alive, and any run can be cancelled by ending its process."""

import asyncio
import contextlib
import importlib
import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

from onstream.inputs.access import confined
from onstream.inputs.errors import InputError
from onstream.workbench.fault import Fault
from onstream.workbench.wording import without_flags

Answer = TypeVar("Answer")
Progress = Callable[[str, float | None], None]
_SPARE, _MOST = 2, 6
_POLL_SECONDS, _PROGRESS_SECONDS = 0.01, 0.2


class _Reporter(logging.Handler):
    def __init__(self, pipe: Connection) -> None:
        super().__init__()
        self.pipe, self.next_time, self.in_outer = pipe, 0.0, False

    def emit(self, record: logging.LogRecord) -> None:
        share, outer = getattr(record, "progress", None), hasattr(record, "outer")
        if outer:
            self.in_outer = share is not None and share < 1
        due = share is not None and (outer or not self.in_outer) and time.monotonic() >= self.next_time
        if due or record.levelno >= logging.INFO:
            self.pipe.send(("progress", (record.getMessage(), share)))
            self.next_time = time.monotonic() + _PROGRESS_SECONDS


def _end_with_server() -> None:
    """Even a server that is killed leaves no run behind."""
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)


def _serve(pipe: Connection, folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then ends this
    threading.Thread(target=_end_with_server, daemon=True).start()
    os.chdir(folder)
    reporter, logger = _Reporter(pipe), logging.getLogger("onstream")
    logger.addHandler(reporter)
    logger.setLevel(logging.DEBUG)
    logger.propagate = False
    importlib.import_module("onstream.workbench.tasks")  # now, so that the first run need not wait

    with confined(folder), contextlib.suppress(EOFError, OSError):
        while True:
            task, arguments = pipe.recv()
            reporter.in_outer = False
            try:
                reply = "answer", task(*arguments)
            except Fault as fault:
                reply = "fault", fault
            except InputError as error:
                reply = "fault", Fault(without_flags(str(error)))
            except Exception as error:  # the page must hear of any failure, or it would wait for ever
                reply = "fault", Fault(f"onstream failed here ({type(error).__name__}: {error}).")
            pipe.send(reply)


@contextlib.contextmanager
def _ctrl_c_ignored() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


class _Worker:
    def __init__(self, folder: Path) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end, folder), daemon=True)
        with _ctrl_c_ignored():  # the worker inherits that, and so is safe while Python starts
            self.process.start()
        far_end.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()


class Workers:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._idle = [_Worker(folder) for _ in range(_SPARE)]
        self._busy: set[_Worker] = set()
        self._room = asyncio.Semaphore(_MOST)

    async def run(self, task: Callable[..., Answer], *arguments: Any, progress: Progress | None = None) -> Answer:
        """Raises Fault. Cancelling the caller ends the run."""
        async with self._room:
            worker = self._idle.pop() if self._idle else _Worker(self.folder)
            self._busy.add(worker)
            try:
                kind, content = await _reply(worker, task, arguments, progress)
            except BaseException as error:
                worker.end()
                if len(self._idle) < _SPARE and worker in self._busy:  # it is not busy once all have been ended
                    self._idle.insert(0, _Worker(self.folder))
                if isinstance(error, EOFError | OSError):
                    raise Fault("the run ended with no answer. The machine may be short of memory.") from None
                raise
            finally:
                self._busy.discard(worker)
            self._idle.append(worker)
        if kind == "fault":
            raise content
        return content

    def end(self) -> None:
        workers, self._idle, self._busy = [*self._idle, *self._busy], [], set()
        for worker in workers:
            worker.end()


async def _reply(
    worker: _Worker, task: Callable[..., Any], arguments: tuple[Any, ...], progress: Progress | None
) -> Any:
    await asyncio.to_thread(worker.pipe.send, (task, arguments))
    while True:
        while not worker.pipe.poll():
            await asyncio.sleep(_POLL_SECONDS)
        kind, content = worker.pipe.recv()
        if kind != "progress":
            return kind, content
        if progress:
            progress(*content)
