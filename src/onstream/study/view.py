"""The view of a report: the findings, then a chapter for each plant."""

from dataclasses import replace

from onstream.study.report import PlantReport, Report
from onstream.views.availability.blocks import block_drawing
from onstream.views.availability.solve import availability_view, ends
from onstream.views.availability.sweep import sensitivity_view
from onstream.views.figures import number, percent
from onstream.views.parts import Axis, Bars, Cell, Part, Table, View


def report_view(report: Report) -> View:
    chapters = list(map(_chapter, report.plants))
    if len(chapters) == 1:
        return replace(chapters[0], warnings=[*report.warnings, *chapters[0].warnings])
    solved = [plant.solve for plant in report.plants if plant.solve]
    if not solved:
        return View(
            report.name, ["No plant in the folder could be solved."], warnings=report.warnings, chapters=chapters
        )
    worst = min(solved, key=lambda result: result.availability)
    finding = list(availability_view(worst).finding)
    if failed := len(chapters) - len(solved):
        finding.append(f"{failed} of the {len(chapters)} files could not be solved; their chapters say why.")
    rows: list[list[Cell]] = [
        [
            result.name,
            percent(result.availability, ends(result, "availability")),
            percent(result.production, ends(result, "production")),
            number(result.stops_per_year),
            result.priorities[0].name if result.priorities and result.priorities[0].gain else "",
            result.method,
        ]
        for result in solved
    ]
    hours = [result.lost_hours for result in solved]
    parts: list[Part] = [
        Table("The plants", ["Plant", "Availability", "Production", "Stops a year", "First priority", "Method"], rows),
        Bars(
            f"{worst.name} is stopped longest",
            Axis("Hours stopped a year"),
            [r.name for r in solved],
            {"": hours},
            [number(h).text for h in hours],
        ),
    ]
    return View(f"Availability report: {report.name}", finding, parts, warnings=report.warnings, chapters=chapters)


def _chapter(plant: PlantReport) -> View:
    if not plant.solve:
        return View(plant.file, [plant.error or ""], failed=True)
    view = availability_view(plant.solve)
    parts = [block_drawing(plant.blocks), *view.parts] if plant.blocks else view.parts
    swept = [replace(sensitivity_view(plant.sweep), warnings=(), method="")] if plant.sweep else []
    return replace(view, parts=parts, chapters=swept, method=f"{view.method} From {plant.file}.")
