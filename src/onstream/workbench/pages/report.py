"""The whole study: its first page, and the report to download."""

from functools import partial

from nicegui import ui

from onstream.workbench import tasks
from onstream.workbench.output import Output
from onstream.workbench.widgets import Bench, button, frame

_DOWNLOADS = {".html": "Download the report", ".xlsx": "Download as Excel"}


def page(bench: Bench) -> None:
    with frame(bench, "Report") as bar:
        ui.label("This is the first page. The download has every analysis, from the files as saved.").classes("hint")
        output = Output(bench)

        def ready(answer: tuple[str, dict[str, bytes]]) -> None:
            output.html.content, files = answer
            with bar:
                for suffix, label in _DOWNLOADS.items():
                    button(
                        label, partial(ui.download.content, files[suffix], f"report{suffix}"), main=suffix == ".html"
                    )

        output.start(tasks.study_shown, (), ready)
