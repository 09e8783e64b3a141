"""How available is the plant, where is output lost, and what comes first?"""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar, Unpack

from onstream.availability.options import SimulationOptions, measure_of, method_of, settings_of, time_in
from onstream.availability.results import Availability, OutputLevel, Priority, StageLoss, Transient
from onstream.availability.uncertainty import with_uncertainty
from onstream.availability.worth import best_first, lost_output, output_unit
from onstream.engines.choice import solution_of
from onstream.engines.from_new import FromNew
from onstream.engines.measures import AVAILABILITY, Measure, Solution, Unfit
from onstream.inputs.errors import InputError, Place
from onstream.inputs.flags import Written, items
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.plant.model import Plant

Answer = TypeVar("Answer")
_MOST_TIMES = 1000


def solve(
    plant: Plant,
    *,
    at: Written | Iterable[Written] | None = None,
    measure: str = "availability",
    demand: Written | None = None,
    method: str = "auto",
    priorities: bool = True,
    **simulation: Unpack[SimulationOptions],
) -> Availability:
    """Find a plant's availability, losses and repair priorities, exactly where that is possible.

    `at` lists times from all new, such as "8 h, 2 d". `measure` is what the priorities are to raise, and `demand` a
    share of full output. `method` is "closed form", "markov" or "simulation"; by default, the first that fits.
    """
    settings, aim = settings_of(plant, simulation), measure_of(measure, demand)
    if len(written := items(at)) > _MOST_TIMES:
        raise InputError(f"it lists more than the limit of {_MOST_TIMES:,} times.", Place("--at"))
    times = [time_in(plant, time, "--at") for time in written]
    solution = solution_of(plant, method_of(method, settings), settings, aim.demand)
    result = _long_run(plant, solution, aim)
    if solution.method == "simulation":
        from onstream.availability.simulated import with_simulated

        result = with_simulated(result, solution, times, aim, priorities)
        return with_uncertainty(result, plant, solution, aim, settings.seed)
    if priorities:
        gains, perfected = solution.gains(aim), solution.if_never_failed(aim)
        ranked = (Priority(name, gains[name], perfected.get(name)) for name in best_first(gains, bool(plant.chain)))
        result = replace(result, priorities=tuple(ranked))
    result = with_uncertainty(result, plant, solution, aim, settings.seed)
    return _with_from_new(result, plant, solution, times)


def simulate(
    plant: Plant,
    *,
    at: Written | Iterable[Written] | None = None,
    measure: str = "availability",
    demand: Written | None = None,
    priorities: bool = True,
    **simulation: Unpack[SimulationOptions],
) -> Availability:
    """As `solve`, but always by simulation, which also tells of reasons, crews, spares, tanks and single years."""
    return solve(plant, at=at, measure=measure, demand=demand, method="simulation", priorities=priorities, **simulation)


def _long_run(plant: Plant, solution: Solution, aim: Measure) -> Availability:
    outputs, stop_rate = solution.outputs, solution.stop_rate
    up, down = outputs.value(AVAILABILITY), outputs.shortfall(AVAILABILITY)
    lost = outputs.shortfall(Measure("production"))
    losses = solution.losses()
    output, value = lost_output(plant, lost)
    return Availability(
        name=plant.name,
        time_unit=plant.time_unit,
        when_stopped=None if plant.chain else plant.when_stopped,
        method=solution.method,
        method_detail=solution.detail,
        states=solution.states,
        availability=up,
        unavailability=down,
        full_capacity=outputs.value(Measure("full_capacity")),
        production=outputs.value(Measure("production")),
        demand=aim.demand,
        meets_demand=None if aim.demand is None else outputs.value(Measure("meets_demand", aim.demand)),
        output_levels=tuple(
            OutputLevel(round(level, 12), share)
            for level, share in zip(outputs.levels[::-1].tolist(), outputs.shares[::-1].tolist(), strict=True)
            if share > 0
        ),
        stops_per_year=stop_rate * HOURS_PER_YEAR,
        mean_up_time=up / stop_rate / plant.hours if stop_rate else None,
        mean_down_time=down / stop_rate / plant.hours if stop_rate else None,
        mean_time_to_first_stop=None,
        transient=(),
        lost_production=lost,
        lost_hours=down * HOURS_PER_YEAR,
        lost_output=output,
        lost_value=value,
        output_unit=output_unit(plant),
        currency=plant.currency,
        losses=tuple(
            StageLoss(name, loss.production, loss.time * HOURS_PER_YEAR, *lost_output(plant, loss.production))
            for name in best_first({name: loss.production for name, loss in losses.items()})
            for loss in [losses[name]]
        ),
        measure=aim.name,
        priorities=(),
        intervals=None,
        simulation=None,
        uncertainty=None,
        warnings=(*plant.warnings, *solution.warnings),
    )


def _with_from_new(result: Availability, plant: Plant, solution: Solution, times: list[float]) -> Availability:
    from_new, warnings = FromNew(plant, solution), list(result.warnings)

    def attempt(what: str, answer: Callable[[], Answer]) -> Answer | None:
        try:
            return answer()
        except Unfit as unfit:
            why = unfit.cause.rpartition(". ")[0].rpartition("because ")[2]
            warnings.append(f"{what} has no exact answer here, because {why}. simulate gives it.")
            return None

    first_stop = attempt("the mean time to the first stop", from_new.mean_time_to_first_stop)
    if first_stop == math.inf:
        first_stop = None
        warnings += ["the plant may never stop, so there is no mean time to its first stop."]
    uptimes = attempt("availability over time", lambda: from_new.uptime(times)) if times else None
    lasting = attempt("reliability", lambda: from_new.reliability(times)) if times else None
    transient = tuple(
        Transient(
            time=time / plant.hours,
            availability=uptimes[n].at if uptimes else None,
            mean_availability=uptimes[n].until if uptimes else None,
            reliability=lasting[n] if lasting else None,
        )
        for n, time in enumerate(times)
    )
    first_stop = None if first_stop is None else first_stop / plant.hours
    return replace(result, mean_time_to_first_stop=first_stop, transient=transient, warnings=tuple(warnings))
