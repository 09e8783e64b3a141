"""The view of `draft`."""

from onstream.history.draft import Draft
from onstream.views.figures import count, number, plural
from onstream.views.history import how_read, reading_tables
from onstream.views.history.doubts import missing_cause, misspelt_equipment
from onstream.views.history.fit import law_name
from onstream.views.parts import Cell, Listing, Part, Table, View


def draft_view(result: Draft) -> View:
    failures = plural(sum(stage.failure.count for stage in result.stages), "failure")
    finding = [
        f"{result.name} gives a plant of {plural(len(result.stages), 'stage')}, from {failures}.",
        "-o plant.yaml saves the file. Check it against the plant, then solve it.",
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
    table = Table("Stages", ["Stage", "Failures", "Law of life", "MTBF (h)", "Law of repair", "MTTR (h)"], rows)
    parts: list[Part] = [table, Listing("Plant file", result.text), *reading_tables(result.reading)]
    method = f"A law is exponential unless 10 or more times favour another by 2 in AIC. {how_read(result.reading)}"
    files = dict.fromkeys((".yaml", ".yml"), lambda: result.text)
    return View(f"Draft: {result.name}", finding, parts, method, result.warnings, files=files)
