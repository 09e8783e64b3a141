"""The view of a report: a page for the manager, a chapter for each analysis, and what it all rests on."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath

from onstream.availability.results import Availability
from onstream.history.log import LogSummary
from onstream.study.findings import Analysis, Findings
from onstream.study.own_output import DIGEST_HEADER
from onstream.study.plant_actions import actions
from onstream.views.availability import ends
from onstream.views.availability.blocks import block_drawing
from onstream.views.availability.solve import headline
from onstream.views.figures import NONE, capital, count, money, number, percent, plural, rounded
from onstream.views.lookup import view_of
from onstream.views.parts import Action, Axis, Bars, Cell, Part, Table, View

_MOST_ACTIONS, _MOST_PLANTS, _MOST_BARS = 7, 8, 6
_ASSUMPTIONS = (
    "A year is 8,760 hours. Figures are for the long run unless a chapter names a horizon.",
    "Intervals are 95%. They cover the scatter of data and of simulation, not errors in the inputs.",
    "An exact answer is exact for the plant as described, whose rates may themselves be estimates.",
    "Each action's gain is for that action alone. Gains at one stage overlap, and do not add up.",
)


def report_view(report: Findings) -> View:
    chapters, wholes = list(map(_chapter, report.analyses)), _whole_plants(report)
    advised = [action for chapter in chapters for view in chapter.walk() for action in view.actions]
    ranked = _ranked([*actions(wholes), *advised])
    finding = [line for plant in wholes[:2] for line in headline(plant)]
    finding = finding or [line for chapter in chapters if not chapter.failed for line in chapter.finding[:1]][:1]
    finding += [_first_action(ranked[0])] if ranked else []
    if failed := sum(chapter.failed for chapter in chapters):
        finding.append(f"{failed} of the {len(chapters)} analyses failed, and their chapters say why.")
    if warned := len(_warnings(chapters)):
        finding.append(f"These figures come with {plural(warned, 'warning')}, listed at the end.")
    parts = [*_actions(ranked), *_standing(report), *(_largest_losses(wholes[0]) if wholes else ())]
    return View(report.name, finding, parts, warnings=report.warnings, chapters=[*chapters, _grounds(report, chapters)])


def _first_action(action: Action) -> str:
    gain = _gain(action)
    return f"The first action: {action.text.rstrip('.')}. {'It gives ' * gain[:1].isdigit()}{gain}."


def _gain(action: Action) -> str:
    """With the money by which it is ranked, if its own words leave that out."""
    said = not action.yearly_value or "a year" in action.gain
    worth = "" if said else f", worth {money(rounded(action.yearly_value or 0), action.currency)} a year"
    return capital(action.gain.rstrip(".")) + worth


def _cost(action: Action) -> str:
    return capital(action.cost or ("counted in the gain" if action.yearly_value else "not known"))


def _chapter(analysis: Analysis) -> View:
    if analysis.result is None:
        return View(
            analysis.title or f"{analysis.run} {analysis.file}".strip() or "Analysis",
            [analysis.error or ""],
            failed=True,
        )
    view = view_of(analysis.result)
    parts = [block_drawing(analysis._blocks), *view.parts] if analysis._blocks else view.parts
    unnamed = view.title == PurePath(analysis.file).stem
    return replace(view, title=analysis.title or (capital(view.title) if unnamed else view.title), parts=parts)


def _whole_plants(report: Findings) -> list[Availability]:
    """Each plant once, without those that another includes."""
    solved = [
        (analysis, replace(analysis.result, name=analysis.title or analysis.result.name))
        for analysis in report.analyses
        if isinstance(analysis.result, Availability)
    ]
    parts = {file for analysis, _ in solved for file in analysis._files[1:]}
    by_file = {analysis.file: result for analysis, result in reversed(solved) if analysis.file not in parts}
    return [by_file[file] for file in dict.fromkeys(analysis.file for analysis, _ in solved) if file in by_file]


def _ranked(advised: list[Action]) -> list[Action]:
    """By money where that is known, in the commonest currency; then by output; then in the study's order."""
    currencies = [action.currency for action in advised if action.yearly_value]
    usual = max(currencies, key=currencies.count, default="")

    def worth(action: Action) -> tuple[float, float]:
        return -(action.yearly_value or 0) * (action.currency == usual), -(action.points or 0)

    return sorted({action.text: action for action in advised}.values(), key=worth)


def _actions(ranked: list[Action]) -> Iterator[Table]:
    if not ranked:
        return
    rows: list[list[Cell]] = [
        [count(rank), action.text, _gain(action), _cost(action), capital(action.sureness)]
        for rank, action in enumerate(ranked[:_MOST_ACTIONS], 1)
    ]
    note = "Ranked by money a year where that is known, and then by output gained."
    note += f" The chapters advise {len(ranked) - _MOST_ACTIONS} more." if len(ranked) > _MOST_ACTIONS else ""
    yield Table("What to do", ["", "Action", "Gain", "Cost", "How sure"], rows, note)


def _standing(report: Findings) -> Iterator[Table]:
    rows: dict[tuple[str, str], list[Cell]] = {}  # two files may give one name
    for analysis in report.analyses:
        if isinstance(plant := analysis.result, Availability):
            shares = [percent(getattr(plant, key), ends(plant, key)) for key in ("availability", "production")]
            lost = money(rounded(plant.lost_value), plant.currency) if plant.lost_value else ""
            name = analysis.title or plant.name
            yearly = [number(plant.stops_per_year), number(plant.lost_hours)]
            rows.setdefault((analysis.file, name), [name, *shares, *yearly, lost])
        elif isinstance(log := analysis.result, LogSummary) and log.availability is not None and log.observed:
            years, several = log.observed / 8760, len(log.by_equipment) > 1
            name = f"{analysis.title or log.name} (as logged{', mean per piece of equipment' * several})"
            yearly = [number(log.stops / years), number((log.downtime or 0) / years)]
            rows.setdefault((analysis.file, name), [name, percent(log.availability), NONE, *yearly, ""])
    if rows:
        headers = ["", "Availability", "Production", "Stops a year", "Hours lost a year", "Value lost a year"]
        note = f"{plural(len(rows) - _MOST_PLANTS, 'more plant')} in the chapters." if len(rows) > _MOST_PLANTS else ""
        yield Table("Where the plant stands", headers, list(rows.values())[:_MOST_PLANTS], note).without_blank_columns()


def _largest_losses(plant: Availability) -> Iterator[Part]:
    shown = [loss for loss in plant.losses if loss.lost_production][:_MOST_BARS]
    if len(shown) < 2 or not plant.when_stopped:
        return
    share = sum(loss.lost_production for loss in shown) / plant.lost_production
    amounts = [loss.lost_value or 8760 * loss.lost_production for loss in shown]
    axis = Axis(
        f"Value lost a year ({plant.currency or 'money'})" if plant.lost_value else "Hours of full output lost a year"
    )
    title = f"{plant.name}: {len(shown)} stages account for {share:.0%} of the lost output"
    title = title if len(shown) < len(plant.losses) else f"{plant.name}: {shown[0].name} loses most"
    yield Bars(
        title, axis, [loss.name for loss in shown], {"": amounts}, [number(rounded(amount)).text for amount in amounts]
    )


def _warnings(chapters: list[View]) -> dict[str, str]:
    """Each warning once, with the first chapter that gives it."""
    warnings: dict[str, str] = {}
    for chapter in chapters:
        for warning in (warning for view in chapter.walk() for warning in view.warnings):
            warnings.setdefault(warning, chapter.title)
    return warnings


def _grounds(report: Findings, chapters: list[View]) -> View:
    warnings = _warnings(chapters)
    parts: list[Part] = [Table("Assumptions", ["Throughout"], [[text] for text in _ASSUMPTIONS])]
    parts += (
        [Table("Warnings", ["Chapter", "Warning"], [[title, text] for text, title in warnings.items()])]
        if warnings
        else []
    )
    methods = [
        [chapter.title, f"{analysis.run} {analysis.file}", "It failed." if chapter.failed else chapter.method]
        for analysis, chapter in zip(report.analyses, chapters, strict=True)
    ]
    parts.append(Table("Methods", ["Chapter", "Command", "Method"], methods))
    if report.inputs:
        rows = [[file.file, file.sha256[:16]] for file in report.inputs]
        parts.append(
            Table(
                "Inputs",
                ["File", DIGEST_HEADER],
                rows,
                "The same files, seed and version give the same figures.",
            )
        )
    finding = f"Made with onstream {report.version} and seed {report.seed}, with {plural(len(warnings), 'warning')}."
    return View("Assumptions, warnings, methods and inputs", [finding], parts)
