"""The view of `compare`."""

from collections.abc import Iterator

from onstream.availability.compare import Case, Comparison
from onstream.views.availability import MEASURE_WORDS
from onstream.views.availability.solve import ends
from onstream.views.figures import capital, decimals_for_shares, money, number, percent, points, span, with_sign
from onstream.views.parts import Axis, Bars, Cell, Part, Table, View


def comparison_view(result: Comparison) -> View:
    aim, cases = MEASURE_WORDS[result.measure], result.cases
    lost = [100 * (1 - getattr(case, result.measure)) for case in cases]
    intervals = [(100 * (1 - pair[1]), 100 * (1 - pair[0])) for case in cases if (pair := ends(case, result.measure))]
    texts = [number(share).text for share in lost]
    chart = Bars(
        f"{result.best} loses least",
        Axis(f"{capital(aim)} lost (points)"),
        [c.name for c in cases],
        {"": lost},
        texts,
        intervals,
    )
    parts: list[Part] = [chart, side_by_side(result), _differences(result)]
    return View("Comparison", list(_finding(result)), parts, result.method_detail, result.warnings)


def _finding(result: Comparison) -> Iterator[str]:
    aim, first = MEASURE_WORDS[result.measure], result.cases[0]
    best = next(case for case in result.cases if case.name == result.best)
    other = best if best is not first else max(result.cases[1:], key=lambda case: case.difference[result.measure])
    gap, interval = other.difference[result.measure], (other.difference_intervals or {}).get(result.measure)
    if abs(gap) < 1e-15 or (interval and interval[0] <= 0 <= interval[1]):
        doubt = f": the difference lies from {span(interval, scale=100)} points" if interval and gap else ""
        yield f"{other.name} and {first.name} cannot be told apart in {aim}{doubt}."
        return
    doubt = f" ({span(sorted(map(abs, interval)), scale=100)})" if interval else ""
    runner_up = first if best is other else other
    yield f"{best.name} is best: {percent(getattr(best, result.measure), ends(best, result.measure))} {aim}, {points(abs(gap))} points{doubt} above {runner_up.name}."
    if result.measure != "production" and any(
        abs(case.production - case.availability) > 1e-12 for case in (best, runner_up)
    ):
        yield f"Its production is {percent(best.production)}, against {percent(runner_up.production)}."
    if best is other and (saved := -best.difference.get("lost_value", 0)) > 0:
        yield f"The output that it adds is worth {money(saved, result.currency)} a year."


def _amounts(result: Comparison) -> dict[str, str]:
    labels = {
        "stops_per_year": "Stops a year",
        "lost_hours": "Hours stopped a year",
        "lost_output": f"Output lost a year ({result.output_unit})",
        "lost_value": f"Value lost a year ({result.currency or 'money'})",
        "yearly_cost": f"Maintenance a year ({result.currency or 'money'})",
    }
    return {key: label for key, label in labels.items() if any(getattr(case, key) is not None for case in result.cases)}


def side_by_side(result: Comparison) -> Table:
    shares = [name for name in MEASURE_WORDS if getattr(result.cases[0], name) is not None]
    decimals = {name: decimals_for_shares(getattr(case, name) for case in result.cases) for name in shares}
    rows: list[list[Cell]] = [
        [
            case.name,
            *(percent(getattr(case, name), decimals=decimals[name]) for name in shares),
            *(number(getattr(case, key)) for key in _amounts(result)),
        ]
        for case in result.cases
    ]
    return Table(
        "Side by side", ["Case", *(capital(MEASURE_WORDS[name]) for name in shares), *_amounts(result).values()], rows
    )


def _differences(result: Comparison) -> Table:
    shares, simulated = (
        list(dict.fromkeys([result.measure, "availability", "production"])),
        result.method == "simulation",
    )
    amounts = [key for key in _amounts(result) if key in ("stops_per_year", "lost_value", "yearly_cost")]

    def row(case: Case) -> list[Cell]:
        cells: list[Cell] = [case.name]
        for name in shares:
            cells.append(points(case.difference[name], signed=True))
            cells += [span(case.difference_intervals[name], scale=100)] if case.difference_intervals else []
        return cells + [with_sign(number(case.difference.get(key))) for key in amounts]

    headers = [
        text for name in shares for text in [f"{capital(MEASURE_WORDS[name])} (points)", *["95% interval"] * simulated]
    ]
    headers += [_amounts(result)[key] for key in amounts]
    return Table(f"Difference from {result.cases[0].name}", ["Case", *headers], list(map(row, result.cases[1:])))
