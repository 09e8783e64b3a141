"""What the pages share: their frame, and their buttons and labels."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import resources
from typing import Any
from urllib.parse import urlencode

from nicegui import ui

from onstream.inputs.errors import InputError
from onstream.workbench.store import Store
from onstream.workbench.wording import without_flags
from onstream.workbench.workers import Workers

# The element may not have been drawn yet, so this tries for a second.
_FOCUS = """(function attempt(left) {
  const box = document.getElementById("%s"), takes = "input, button, [tabindex='0']";
  const target = box && (box.matches(takes) ? box : box.querySelector(takes));
  target?.focus();
  if (document.activeElement !== target && left) setTimeout(attempt, 20, left - 1);
})(50)"""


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


def add_button(label: str, action: Callable[..., Any]) -> ui.button:
    return ui.button(label, icon="add", on_click=action).props("flat dense no-caps")


def focus(element: ui.element) -> None:
    """Put the keyboard on the element, or on the first thing in it."""
    element.client.run_javascript(_FOCUS % element.html_id)


def heading(text: str, level: int = 2) -> None:
    ui.label(text).classes(f"heading{level}").props(f"role=heading aria-level={level}")


def problem(text: str = "") -> ui.label:
    return ui.label(text).classes("problem").props("role=alert")


@contextmanager
def frame(bench: Bench, title: str) -> Iterator[ui.element]:
    """A page's header, and its bar with the title and room for buttons.

    A file that cannot be opened ends the page with the reason.
    """
    ui.page_title(f"{title} - onstream")
    ui.colors(primary="#005a8e", negative="#a83c00")
    ui.add_css((resources.files("onstream.workbench") / "style.css").read_text("utf-8"))
    with ui.element("nav").classes("top").props('aria-label="Workbench"'):
        ui.label("onstream").classes("brand")
        ui.link(f"Study: {bench.store.folder.name}", "/")
        ui.link("Report", "/report")
    with ui.element("div").classes("page"):
        with ui.element("div").classes("bar") as bar:
            heading(title, 1)
        try:
            yield bar
        except InputError as error:
            problem(without_flags(str(error)))


@contextmanager
def reporting(label: ui.label, done: str = "") -> Iterator[None]:
    """Say how an action went."""
    try:
        yield
    except InputError as error:
        label.classes(replace="problem").text = without_flags(str(error))
    else:
        label.classes(replace="status").text = done
