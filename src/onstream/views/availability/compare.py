"""The view of `compare`."""

from collections.abc import Iterator

from onstream.availability.compare import AS_IT_IS, Case, Comparison
from onstream.inputs.errors import listed
from onstream.views.availability import MEASURE_WORDS, ends
from onstream.views.figures import (
    capital,
    decimals_for_shares,
    money,
    number,
    percent,
    points,
    rounded,
    span,
    with_sign,
)
from onstream.views.parts import Axis, Bars, Cell, Part, Table, View


def comparison_view(result: Comparison) -> View:
    aim, cases = MEASURE_WORDS[result.measure], result.cases
    lost = [100 * (c.unavailability if aim == "availability" else 1 - getattr(c, result.measure)) for c in cases]
    intervals = [(100 * (1 - pair[1]), 100 * (1 - pair[0])) for case in cases if (pair := ends(case, result.measure))]
    texts = [number(share).text for share in lost]
    chart = Bars(
        "No one case loses least" if result.tied else f"{_called(result.best, True)} loses least",
        Axis(f"{capital(aim)} lost (points)"),
        [c.name for c in cases],
        {"": lost},
        texts,
        intervals,
    )
    parts: list[Part] = [chart, side_by_side(result), _differences(result)]
    return View("Comparison", list(_finding(result)), parts, result.method_detail, result.warnings)


def _called(name: str, opening: bool = False) -> str:
    return f"{'The' if opening else 'the'} plant as it is" if name == AS_IT_IS else name


def _finding(result: Comparison) -> Iterator[str]:
    aim, first = MEASURE_WORDS[result.measure], result.cases[0]
    best = next(case for case in result.cases if case.name == result.best)
    # Differences are known from the first case, so the sentence is about that and the best of the others.
    rival = best if best is not first else max(result.cases[1:], key=lambda case: case.difference[result.measure])
    beaten = first if best is rival else rival
    gap, interval = rival.difference[result.measure], (rival.difference_intervals or {}).get(result.measure)
    if beaten.name in result.tied:
        doubt = f": the difference lies from {span(interval, scale=100)} points" if interval and gap else ""
        verdict = "cannot be told apart" if interval else "are equal"
        yield f"{_called(first.name, True)} and {rival.name} {verdict} in {aim}{doubt}."
    else:
        doubt = f" ({span(sorted(map(abs, interval)), scale=100)})" if interval else ""
        value = percent(getattr(best, result.measure), ends(best, result.measure))
        lead = f"{points(abs(gap), interval)} points{doubt} above {_called(beaten.name)}"
        yield f"{_called(best.name, True)} is best: {value} {aim}, {lead}."
        if result.tied:
            yield f"{listed(result.tied)} {'cannot be told from it' if interval else 'would do as well'}."
    if result.measure != "production" and any(abs(c.production - c.availability) > 1e-12 for c in (best, beaten)):
        own, other = (percent(case.production, ends(case, "production")) for case in (best, beaten))
        yield f"Production is {own} for {_called(best.name)}, against {other} for {_called(beaten.name)}."
    if best is rival and beaten.name not in result.tied and (saved := -best.difference.get("lost_value", 0)) > 0:
        yield f"It loses {money(rounded(saved), result.currency)} a year less in output."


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
    decimals = {
        name: decimals_for_shares((getattr(case, name) for case in result.cases), ends(result.cases[0], name))
        for name in shares
    }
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
    shares = list(dict.fromkeys([result.measure, "availability", "production"]))
    simulated = result.method == "simulation"
    amounts = [key for key in _amounts(result) if key in ("stops_per_year", "lost_value", "yearly_cost")]

    def row(case: Case) -> list[Cell]:
        cells: list[Cell] = [case.name]
        for name in shares:
            interval = (case.difference_intervals or {}).get(name)
            cells.append(points(case.difference[name], interval, signed=True))
            cells += [span(interval, scale=100)] if simulated else []
        return cells + [with_sign(number(case.difference.get(key))) for key in amounts]

    headers = [
        text for name in shares for text in [f"{capital(MEASURE_WORDS[name])} (points)", *["95% interval"] * simulated]
    ]
    headers += [_amounts(result)[key] for key in amounts]
    title = f"Difference from {_called(result.cases[0].name)}"
    return Table(title, ["Case", *headers], list(map(row, result.cases[1:])))
