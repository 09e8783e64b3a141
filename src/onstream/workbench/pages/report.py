"""The whole study: its first page, and the report to download."""

from nicegui import ui

from onstream.workbench import tasks
from onstream.workbench.widgets import Bench, Output, button, frame


def page(bench: Bench) -> None:
    with frame(bench, "Report"):
        ui.label("This is the first page. The download has every analysis, from the files as they are saved.").classes(
            "hint"
        )
        downloads = ui.row().classes("gap-2")
        output = Output(bench)

        def ready(answer: tuple[str, dict[str, bytes]]) -> None:
            output.html.content, files = answer
            with downloads:
                for suffix, label in ((".html", "Download the report"), (".xlsx", "Download as Excel")):
                    button(
                        label,
                        lambda suffix=suffix: ui.download.content(files[suffix], f"report{suffix}"),
                        main=suffix == ".html",
                    )

        output.start(tasks.study_shown, (), ready)
