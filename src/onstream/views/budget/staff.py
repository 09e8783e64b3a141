"""The view of `staff`."""

from collections.abc import Iterator

from onstream.budget.crews.results import CrewSize, Staffing
from onstream.inputs.errors import listed
from onstream.views.figures import capital, decimals_for_shares, money, number, percent, plain, points, rounded, span
from onstream.views.parts import Action, Axis, Cell, Guide, Part, Plot, Series, Table, View

_MOST_ROWS = 12
_LIMITS = {"max_size": "size", "max_wait": "wait", "max_load": "load"}


def staffing_view(result: Staffing) -> View:
    near = [row for row in result.sizes if row.size > result.best.size - _MOST_ROWS + 2 or row is result.present]
    parts: list[Part] = [_service_table(result, near)]
    if result.best.total_cost is not None:
        parts.append(_cost_table(result, near))
    if len(near) > 1:
        parts += [_cost_plot(result, near)] if result.best.total_cost is not None else []
        parts.append(_wait_plot(result, near))
    finding = [*_answer(result), *_against_today(result), *_sureness(result)]
    title = f"Crew: {result.name}"
    return View(title, finding, parts, result.method_detail, result.warnings, actions=_actions(result))


def _crew(result: Staffing, size: int) -> str:
    return f"a crew of {size}" + (f" ({result.crew})" if result.crew else "")


def _money(result: Staffing, amount: float | None) -> str:
    return money(rounded(amount or 0.0), result.currency).text


def _wait(result: Staffing, row: CrewSize) -> str:
    return f"{number(row.mean_wait, 2)} {result.time_unit}"


def _limit(result: Staffing, name: str) -> str:
    limit = result.limits[name]
    return {
        "max_size": f"a size of at most {limit:.0f}",
        "max_wait": f"a mean wait of at most {plain(limit)} {result.time_unit}",
        "max_load": f"a load of at most {plain(100 * limit)}%",
    }[name]


def _answer(result: Staffing) -> Iterator[str]:
    best = result.best
    crew, limits = capital(_crew(result, best.size)), listed(_limit(result, name) for name in result.binding)
    service = f"busy {percent(best.load, decimals=0)} of the time, and a job waits {_wait(result, best)} on average"
    if not result.feasible:
        yield f"No crew {'has' if result.optimal else 'was found with'} {limits}. {crew} is {service}."
        if result.binding == ("max_wait",) and result.optimal:
            yield "More members would not help: jobs also wait for a stage's own repairers, and while repairs pause."
        return
    if best.total_cost is None:
        smallest = "smallest" if result.optimal else "smallest found"
        yield f"{crew} is the {smallest} with {listed(_limit(result, name) for name in result.limits)}."
    else:
        parts = [f"{_money(result, best.wages)} in wages", f"{_money(result, best.lost_value)} in lost output"]
        parts += [f"{_money(result, best.other_costs)} in other maintenance"] if best.other_costs else []
        among = "" if result.optimal else " of the sizes tried"
        yield f"{crew} costs least{among}: {_money(result, best.total_cost)} a year, with {listed(parts)}."
    yield f"It is {service}."
    if result.binding and best.total_cost is not None:
        yield f"Another size would cost less, but for the need of {limits}."


def _saving(result: Staffing) -> float | None:
    today, best = result.present, result.best
    if today is None or today.total_cost is None or best.total_cost is None:
        return None
    return today.total_cost - best.total_cost


def _against_today(result: Staffing) -> Iterator[str]:
    today, saving = result.present, _saving(result)
    if today is None or not result.feasible:
        return
    if today.size == result.best.size:
        yield "That is its size today."
        return
    cost = "" if saving is None else f" costs {_money(result, abs(saving))} a year {'more' if saving > 0 else 'less'},"
    load = percent(today.load, decimals=0)
    service = f"is busy {load} of the time, and keeps a job waiting {_wait(result, today)}"
    yield f"Today's crew of {today.size}{cost} {service}."


def _sureness(result: Staffing) -> Iterator[str]:
    if not result.feasible:
        return
    if result.optimal:
        yield "This is proven optimal."
        return
    doubt = f": another size may cost up to {_money(result, result.gap)} a year less" if result.gap else ""
    yield f"This is {'simulated, and so ' * (result.method == 'simulation')}not proven optimal{doubt}."
    if result.tied:
        yield f"A crew of {listed(map(str, result.tied), 'or')} cannot be told from the best."
    elif result.method == "simulation" and result.gap == 0:
        yield "Every other allowed size costs more, by the 95% intervals."


def _service_table(result: Staffing, sizes: list[CrewSize]) -> Table:
    ends = (result.best.intervals or {}).get("availability")
    decimals = min(4, decimals_for_shares((row.availability for row in sizes), ends))
    rows: list[list[Cell]] = [
        [
            plain(row.size),
            percent(row.load, decimals=1),
            number(row.mean_wait, 2),
            "" if row.chance_of_waiting is None else percent(row.chance_of_waiting, decimals=1),
            number(row.jobs_waiting, 2),
            percent(row.availability, decimals=decimals),
            "" if row.production is None else percent(row.production, decimals=decimals),
            listed(_LIMITS[name] for name in row.breaks),
        ]
        for row in sizes
    ]
    headers = ["Size", "Load", f"Mean wait ({result.time_unit})", "Jobs that wait", "Mean queue", "Availability"]
    note = f"The crew has about {number(result.best.jobs_per_year)} jobs a year."
    if not result.crew:
        note += " Availability is the mean of the machines."
    return Table("Waiting and load", [*headers, "Production", "Past the limit on"], rows, note).without_blank_columns()


def _cost_table(result: Staffing, sizes: list[CrewSize]) -> Table:
    least = result.best.total_cost or 0.0

    def cells(row: CrewSize) -> list[Cell]:
        ends = (row.intervals or {}).get("extra_cost") if row is not result.best else None
        other = number(row.other_costs) if result.best.other_costs else ""
        extra = number((row.total_cost or 0.0) - least, ends=ends)
        return [
            plain(row.size),
            *map(number, (row.wages, row.lost_value)),
            other,
            number(row.total_cost),
            extra,
            span(ends),
        ]

    headers = ["Size", "Wages", "Lost output", "Other maintenance", "Total", "Above the best", "95% interval"]
    title = f"Cost a year ({result.currency})" if result.currency else "Cost a year"
    return Table(title, headers, list(map(cells, sizes))).without_blank_columns()


def _size_axis(sizes: list[CrewSize]) -> Axis:
    return Axis("Members on duty", ticks={row.size: str(row.size) for row in sizes})


def _cost_plot(result: Staffing, sizes: list[CrewSize]) -> Plot:
    best, x = result.best, [row.size for row in sizes]
    names = {"Total": "total_cost", "Lost output": "lost_value", "Wages": "wages"}
    within = " within the limits" * bool(result.binding)
    return Plot(
        f"A crew of {best.size} costs least{within}" if result.feasible else "Costs, though no size meets the limits",
        _size_axis(sizes),
        Axis(f"Cost a year ({result.currency or 'money'})", zero=True),
        [Series("line", name, x, [getattr(row, key) for row in sizes]) for name, key in names.items()],
        [Guide("x", best.size, "Best")] if result.feasible else [],
    )


def _wait_plot(result: Staffing, sizes: list[CrewSize]) -> Plot:
    x, waits = [row.size for row in sizes], [row.mean_wait for row in sizes]
    return Plot(
        f"With a crew of {result.best.size}, a job waits {_wait(result, result.best)}",
        _size_axis(sizes),
        Axis(f"Mean wait ({result.time_unit})", zero=True),
        [Series("line", "", x, waits), Series("points", "", x, waits)],
        [Guide("y", result.limits["max_wait"], "Limit")] if "max_wait" in result.limits else [],
    )


def _actions(result: Staffing) -> list[Action]:
    best, today, saving = result.best, result.present, _saving(result)
    if not result.feasible or (today and (today.size == best.size or today.size in result.tied)):
        return []
    gained = None
    if today and best.production is not None and today.production is not None:
        gained = best.production - today.production
    gain = (
        f"a mean wait of {_wait(result, best)}"
        if gained is None
        else f"{points(gained, signed=True)} points of production"
    )
    if saving:
        gain = f"{'saves' if saving > 0 else 'costs'} {_money(result, abs(saving))} a year net, with {gain}"
    more_wages = (best.wages or 0.0) - ((today.wages or 0.0) if today else 0.0)
    return [
        Action(
            text=f"Keep {_crew(result, best.size)} on duty" + (f", not {today.size}" if today else ""),
            gain=gain,
            sureness="Proven optimal" if result.optimal else "Not proven optimal",
            cost=f"{_money(result, more_wages)} a year in wages" if more_wages > 0 else "",
            yearly_value=saving,
            currency=result.currency,
            points=gained,
        )
    ]
