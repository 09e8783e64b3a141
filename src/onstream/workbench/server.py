"""Serving the workbench on this machine's loopback address."""

import contextlib
import functools
import inspect
import secrets
import socket
import webbrowser
from collections.abc import Callable
from pathlib import Path
from typing import Any

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui

from onstream.inputs.errors import InputError, Place
from onstream.workbench.guard import Guard
from onstream.workbench.pages import analysis, home, log, plant, report
from onstream.workbench.store import Store
from onstream.workbench.widgets import Bench
from onstream.workbench.workers import Workers

_PAGES: dict[str, Callable[..., None]] = {
    "/": home.page,
    "/plant": plant.page,
    "/log": log.page,
    "/analysis": analysis.page,
    "/report": report.page,
}


def serve(folder: Path, port: int, open_browser: bool) -> None:
    """Until Ctrl-C. Port 0 takes any that is free."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"this cannot be used as a folder ({error.strerror}). Name another.", Place(str(folder))
        ) from None
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"it cannot be used ({error.strerror}). Leave it out.", Place(f"--port {port}")) from None
    store, port, token = Store(folder), listener.getsockname()[1], secrets.token_urlsafe(32)
    bench, link = Bench(store, Workers(store.folder)), f"http://127.0.0.1:{port}/?token={token}"
    for route, page in _PAGES.items():
        ui.page(route, response_timeout=30)(_with_bench(page, bench))

    def announce() -> None:
        print(f"The workbench for {folder} is at\n\n    {link}\n\nCtrl-C stops it.", flush=True)
        if open_browser:
            webbrowser.open(link)

    app.on_startup(announce)
    site = FastAPI(docs_url=None, redoc_url=None, openapi_url=None)
    ui.run_with(site, title="onstream", language="en-US", reconnect_timeout=600, show_welcome_message=False)
    config = uvicorn.Config(
        Guard(site, port, token), log_level="warning", proxy_headers=False, timeout_graceful_shutdown=2
    )
    try:
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
    finally:
        bench.workers.end()


def _with_bench(page: Callable[..., None], bench: Bench) -> Callable[..., Any]:
    """The page's other parameters come from the address."""

    @functools.wraps(page)
    def bound(**query: Any) -> None:
        page(bench, **query)

    signature = inspect.signature(page)
    bound.__dict__["__signature__"] = signature.replace(parameters=list(signature.parameters.values())[1:])
    return bound
