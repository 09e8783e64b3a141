"""A workbench served on the loopback address, and Chromium to visit it."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from urllib.parse import urljoin

import pytest

CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE_MS = 120_000


@contextlib.contextmanager
def server_on(folder):
    """A workbench's process, in a group of its own, and its link. It must say nothing on standard error."""
    pytest.importorskip("nicegui")
    command = [sys.executable, "-m", "onstream", "serve", str(folder), "--no-browser"]
    # NiceGUI acts otherwise if it sees that it is under pytest.
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST")}
    with (
        tempfile.TemporaryFile("w+") as errors,
        subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=errors, text=True, env=environment, start_new_session=True
        ) as server,
    ):
        try:
            yield server, next(found[0] for line in server.stdout if (found := re.search(r"http://\S+", line)))
        finally:
            server.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
            server.wait(timeout=60)
            errors.seek(0)
            print(said := errors.read())
    assert not said


@contextlib.contextmanager
def served(folder):
    with server_on(folder) as (_, link):
        yield link


def visit(page, address):
    """Open a page of the workbench, and wait until it can talk to the server."""
    page.goto(urljoin(page.url, address))
    wait_until_live(page)


def wait_until_live(page):
    page.wait_for_function("window.did_handshake")


@contextlib.contextmanager
def browser_at(link):
    """A page at laptop size, which must log no error and ask nothing of any other host."""
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the browser tests need Chromium on the PATH")
    playwright.expect.set_options(timeout=PATIENCE_MS)
    site, faults = link.partition("/?")[0], []

    def watch(page):
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "request", lambda request: request.url.startswith((site, "data:", "blob:")) or faults.append(request.url)
        )
        page.on("dialog", lambda dialog: dialog.accept())

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        context = browser.new_context(viewport={"width": 1366, "height": 768})
        context.set_default_timeout(PATIENCE_MS)
        context.on("page", watch)
        page = context.new_page()
        visit(page, link)
        try:
            yield page
        finally:
            print(faults)
            browser.close()
    assert not faults
