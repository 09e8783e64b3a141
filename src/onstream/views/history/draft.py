"""The view of `draft`."""

from collections.abc import Iterator

from onstream.history.draft import Draft
from onstream.views.figures import count, number, plural
from onstream.views.history import how_read, reading_tables
from onstream.views.history.doubts import missing_cause, misspelt_equipment
from onstream.views.history.fit import law_name
from onstream.views.parts import Cell, Listing, Part, Table, View

HOW_TO_SAVE = "-o plant.yaml saves the file. Check it against the plant, then solve it."


def draft_view(result: Draft) -> View:
    failures = plural(sum(stage.failure.count for stage in result.stages), "failure")
    finding = [
        f"{result.name} gives a plant of {plural(len(result.stages), 'stage')}, from {failures}.",
        _next_step(result._saved_as),
        *missing_cause(result.reading),
        *misspelt_equipment({stage.name: stage.failure.count for stage in result.stages}),
    ]
    rows: list[list[Cell]] = [
        [
            stage.name,
            count(stage.failure.count),
            law_name(stage.failure.name),
            number(stage.failure.mean),
            law_name(stage.repair.name),
            number(stage.repair.mean),
        ]
        for stage in result.stages
    ]
    headers = ["Stage", "Failures", "Law of life", "MTBF (h)", "Law of repair", "MTTR (h)"]
    table = Table("Stages", headers, rows, " ".join(_about_means(result)))
    listing = [] if result._saved_as else [Listing("Plant file", result.text)]
    parts: list[Part] = [table, *listing, *reading_tables(result.reading)]
    method = f"A law is exponential unless 10 or more times favour another by 2 in AIC. {how_read(result.reading)}"
    files = dict.fromkeys((".yaml", ".yml"), lambda: result.text)
    return View(f"Draft: {result.name}", finding, parts, method, result.warnings, files=files)


def _next_step(file: str) -> str:
    if not file:
        return HOW_TO_SAVE
    argument = f'"{file}"' if " " in file else file
    return f"It is saved in {file}. Check that file against the plant, then run: onstream solve {argument}"


def _about_means(result: Draft) -> Iterator[str]:
    """Why they may not be those that log and fit give."""
    if result._shared_clock:
        yield "Each MTBF leaves out the time in which other equipment was stopped, which log and fit count as running."
    if any(law.name != "exponential" for stage in result.stages for law in (stage.failure, stage.repair)):
        yield "An exponential law has the plain mean; another has its fitted mean, which differs from the log's."
    first_life = "" if "running" in result.reading.columns else ", and leaves out the life before the first failure"
    yield f"The means of fit can differ: it takes the best law however small its lead{first_life}."
