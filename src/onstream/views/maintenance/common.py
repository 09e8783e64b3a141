"""The cost curve and the sensitivity, which every maintenance decision shows in the same way."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from onstream.maintenance.optimum import CurvePoint, Range
from onstream.maintenance.sensitivity import Outcome, Sensitivity, Shifted
from onstream.views.figures import NONE, number
from onstream.views.parts import Axis, Cell, Figure, Guide, Part, Plot, Series, Table, Tornado

_BARS = 12
_WIDEST_LINEAR = 40  # a curve whose ends differ by a greater factor gets a logarithmic axis


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def range_text(ends: Range, unit: str) -> str:
    low, high = ends
    if high is None:
        return f"{number(low)} {unit} or more" if low else "any interval"
    return f"{number(low) if low else 'up'} to {number(high)} {unit}"


def cost_plot(
    title: str,
    curves: Mapping[str, Sequence[CurvePoint]],
    x_title: str,
    y_title: str,
    marks: Mapping[str, tuple[float, float]],
    levels: Mapping[str, float] | None = None,
) -> Plot:
    """Curves by name, `marks` such as {"Best": (interval, cost)}, and `levels` such as the cost of doing nothing."""
    series = [
        Series("line", name, [point.interval for point in curve], [point.cost for point in curve])
        for name, curve in curves.items()
        if curve
    ]
    intervals = [interval for line in series for interval in line.x] or [0.0]
    wide = min(intervals) > 0 and max(intervals) > _WIDEST_LINEAR * min(intervals)
    series += [Series("points", name, [interval], [cost]) for name, (interval, cost) in marks.items()]
    guides = [Guide("y", cost, name) for name, cost in (levels or {}).items()]
    return Plot(title, Axis(x_title, log=wide), Axis(y_title), series, guides)


def sensitivity_parts(
    inputs: Sequence[Sensitivity],
    centre: Outcome,
    *,
    what: str,
    unit: str,
    cost_title: str = "Yearly cost",
    cost_unit: str = "",
    never: str = "never",
    show_best: Callable[[float], Figure] = number,
    show_cost: Callable[[float], Figure] = number,
) -> Iterator[Part]:
    """The table, and a tornado chart each for the cost and for `what` is chosen, such as "interval"."""
    if not inputs:
        return

    def cells(side: Shifted | None) -> list[Cell]:
        if side is None:
            return [NONE.text, NONE, NONE]
        return [side.value, never if side.best is None else show_best(side.best), show_cost(side.cost)]

    best_title, cost_axis = with_unit(f"Best {what}", unit), with_unit(cost_title, cost_unit)
    headers = [f"{title}, {side}" for side in ("lower", "higher") for title in ("Input", best_title, cost_axis)]
    yield Table(
        "Sensitivity to each input",
        ["Input", "Now", *headers],
        [[one.key, one.value, *cells(one.low), *cells(one.high)] for one in inputs],
        "One input moves at a time. A dash means that it cannot move that way.",
        brief=False,
    )
    if centre.best is not None:
        yield from _tornado(inputs, centre.best, lambda side: side.best, f"best {what}", best_title, never)
    yield from _tornado(inputs, centre.cost, lambda side: side.cost, cost_title.lower(), cost_axis, never)


def _tornado(
    inputs: Sequence[Sensitivity],
    centre: float,
    measure: Callable[[Shifted], float | None],
    subject: str,
    axis: str,
    never: str,
) -> Iterator[Tornado]:
    bars = []
    for one in inputs:
        ends = [measure(side) if side else centre for side in (one.low, one.high)]
        # A bar cannot reach "never", so its label says it.
        flips = [side.value for side in (one.low, one.high) if side and measure(side) is None]
        low, high = (centre if end is None else end for end in ends)
        swing = max(low, high, centre) - min(low, high, centre)
        if flips or swing > 1e-7 * abs(centre):
            label = f"{one.key} ({never} at {' and '.join(flips)})" if flips else one.key
            bars.append((bool(flips), float(f"{swing:.6e}"), label, low, high))
    if bars:
        _, _, labels, lows, highs = zip(*sorted(bars, key=lambda bar: bar[:2], reverse=True)[:_BARS], strict=True)
        title = f"The {subject} depends most on {labels[0]}"
        yield Tornado(title, Axis(axis), labels, centre, lows, highs, ("Input lower", "Input higher"))
