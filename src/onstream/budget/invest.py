"""Which upgrades are worth the money?"""

import itertools
from dataclasses import replace
from typing import Unpack

from onstream.availability.options import SimulationOptions
from onstream.availability.variants import Variants
from onstream.budget.timing import Deadline
from onstream.budget.upgrades.choose import Choice, choose
from onstream.budget.upgrades.doubt import binding, confirmation, gap_of
from onstream.budget.upgrades.judge import MEASURES, Judge, Outcome
from onstream.budget.upgrades.menu import Menu
from onstream.budget.upgrades.plant_job import full_income, open_job
from onstream.budget.upgrades.results import Investment, Plan, Worth
from onstream.budget.upgrades.spec import NPV, InvestSpec
from onstream.engines import limits
from onstream.engines.measures import AVAILABILITY, Unfit
from onstream.engines.simulation.settings import Settings
from onstream.inputs.errors import InputError, listed, quoted
from onstream.inputs.flags import Written
from onstream.inputs.job import Changes, Source

_FRESH_RUNS = 4  # times as many as the search had
_FEWEST_SHARES, _MOST_SHARES = 40, 1000  # into which the work of simulating is cut


def invest(
    source: Source,
    changes: Changes = None,
    *,
    method: str | None = None,
    time_limit: Written | None = None,
    **simulation: Unpack[SimulationOptions],
) -> Investment:
    """Pick the best set of upgrades within a budget, or the cheapest set that reaches a target.

    Options interact, so each set is judged on the plant with all its changes made.
    """
    job = open_job(source, changes, InvestSpec, method=method, time_limit=time_limit)
    spec, scope = job.read(InvestSpec, "the file of upgrades")
    deadline, plant = Deadline(spec.time_limit), spec.open_plant(job, spec.plant)
    if spec.maximise == NPV and full_income(plant) is None:
        fix = 'Give them in the plant, or here as "set: {throughput: 20 t/h, output_value: 90}".'
        raise InputError(f"net present value needs a throughput and an output_value. {fix}", spec.place("maximise"))
    settings, menu = spec.settings(plant, simulation), Menu(spec, plant)
    judge, choice = _chosen(menu, spec, settings, deadline)
    gap, better, timed_out = gap_of(judge, choice), binding(judge, choice), not deadline.left
    worths = tuple(_worth(judge, number, choice.best) for number in menu.numbers)
    # Where the plant is simulated, the figures that chose the winner flatter it.
    final = _afresh(judge, spec) if judge.variants else judge
    confirmed = confirmation(final, judge, choice) if judge.variants else None
    warnings = [*scope.warnings, *menu.warnings, *judge.warnings, *_simulation_warnings(judge)]
    warnings += _losing_money(spec, worths)
    if timed_out or not all(worth.alone for worth in worths):
        warnings.append(
            "the time ran out, so options, steps of the frontier or limits may lack figures. Raise --time-limit."
        )
    return Investment(
        name=spec.name or job.stem,
        plant=plant.name,
        maximise=spec.maximise,
        target=spec.target,
        budget=dict(spec.budget),
        money=menu.money,
        currency=spec.currency or plant.currency,
        years=spec.years,
        discount_rate=spec.discount_rate,
        feasible=spec.target is None or judge.reaches(choice.best),
        optimal=choice.complete and not judge.variants,
        gap=gap.size,
        gap_basis=gap.basis,
        binding=tuple(better),
        past_budget=tuple(_plan(judge, outcome) for outcome in dict.fromkeys(better.values())),
        timed_out=timed_out,
        search=choice.search,
        sets_judged=len(judge.known),
        method=max(judge.methods, key=("closed form", "markov", "simulation").index),
        method_detail=_how(judge, choice, settings.seed),
        present=_plan(final, final.base),
        best=_plan(final, final(choice.best.chosen)),
        confirmation=confirmed,
        frontier=tuple(_plan(judge, outcome) for outcome in _frontier(judge, choice)),
        options=worths,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _chosen(menu: Menu, spec: InvestSpec, settings: Settings, deadline: Deadline) -> tuple[Judge, Choice]:
    """If any set must be simulated then all are, so that chance cannot favour one kind."""
    if not spec.simulates(settings):
        try:
            judge = Judge(menu, spec, deadline)
            return judge, choose(judge, settings.seed)
        except Unfit:
            pass
    plants = list(menu.plants_alone.values())
    sets = sum(1 for _ in itertools.islice(menu.sets(menu.budget), _MOST_SHARES))
    shares = min(_MOST_SHARES, max(_FEWEST_SHARES, 2 * (sets + len(plants))))
    judge = Judge(menu, spec, deadline, Variants(plants, "simulation", settings, AVAILABILITY, shares))
    return judge, choose(judge, settings.seed)


def _losing_money(spec: InvestSpec, worths: tuple[Worth, ...]) -> list[str]:
    """A budget limits only the price, so an aim other than money takes any gain, whatever it costs to keep up."""
    losing = [quoted(w.name) for w in worths if w.chosen and w.alone and (w.alone.yearly_value or 0) < 0]
    if spec.maximise == NPV or not losing:
        return []
    verb = "costs more a year than it earns" if len(losing) == 1 else "each cost more a year than they earn"
    return [f"{listed(losing)} {verb} alone. To weigh that, use maximise: npv."]


def _simulation_warnings(judge: Judge) -> list[str]:
    """A catch_up that does nothing today is no slip if an option's tank gives it work."""
    if not judge.variants:
        return []
    from onstream.engines.simulation.solution import idle_catch_up

    idle = [set(idle_catch_up(plant)) for plant in judge.variants.plants]
    mended = set(idle_catch_up(judge.menu.plant)) - set.intersection(*idle)
    return [warning for warning in judge.variants.warnings if warning not in mended]


def _afresh(judge: Judge, spec: InvestSpec) -> Judge:
    """With other random numbers, and more of them."""
    assert judge.variants and judge.base.histories
    runs = min(_FRESH_RUNS * len(judge.base.histories["production"]), limits.RUNS)
    settings = replace(judge.variants.settings, seed=judge.variants.settings.seed + 1, runs=runs)
    variants = Variants(judge.variants.plants, "simulation", settings, AVAILABILITY, 1)
    return Judge(judge.menu, spec, judge.deadline, variants)


def _how(judge: Judge, choice: Choice, seed: int) -> str:
    search = {
        "milp": "The plant separates into independent blocks, so the options were chosen by a mixed-integer program.",
        "enumeration": "Every allowed set that could be the answer was judged on the plant.",
        "local search": f"Not every set could be judged in the time, so a search tried {len(judge.known):,}.",
    }[choice.search]
    if judge.variants:
        fresh = f"The best set was then judged again, on {_FRESH_RUNS} times as many histories with seed {seed + 1}."
        return f"{search} {judge.variants.detail} {fresh}"
    return f"{search} Each figure is exact, by {'a Markov chain' if 'markov' in judge.methods else 'a closed form'}."


def _plan(judge: Judge, outcome: Outcome) -> Plan:
    base, menu = judge.base, judge.menu
    gains = {name: value - base.values[name] for name, value in outcome.values.items()}
    yearly, intervals = gains.get("earnings"), None
    if outcome.intervals:
        keys = {f"{measure.name}_gain": measure.name for measure in MEASURES} | {"yearly_value": "earnings", NPV: NPV}
        paired = {key: pair for key, name in keys.items() if (pair := outcome.gain_interval(base, name))}
        intervals = outcome.intervals | paired
    return Plan(
        options=menu.names(outcome.chosen),
        cost=outcome.cost,
        resources={resource: menu.cost(outcome.chosen, resource) for resource in menu.resources},
        yearly_cost=outcome.yearly_cost,
        availability=outcome.values["availability"],
        production=outcome.values["production"],
        availability_gain=gains["availability"],
        production_gain=gains["production"],
        yearly_value=yearly,
        npv=outcome.values.get(NPV),
        payback_years=outcome.cost / yearly if yearly and yearly > 0 else None,
        intervals=intervals,
    )


def _worth(judge: Judge, number: int, best: Outcome) -> Worth:
    menu, own = judge.menu, frozenset([number])
    alone = judge.known.get(menu.needs[number])
    lacking = judge.aside(menu.without(best.chosen, own)) if number in best.chosen else None
    return Worth(
        name=menu.options[number].name,
        cost=menu.cost(own),
        resources={resource: menu.cost(own, resource) for resource in menu.resources},
        yearly_cost=menu.yearly_cost(own),
        chosen=number in best.chosen,
        alone=_plan(judge, alone) if alone else None,
        adds_to_best=best.values[judge.aim] - lacking.values[judge.aim] if lacking else None,
    )


def _frontier(judge: Judge, choice: Choice) -> list[Outcome]:
    """Each set that beats all the cheaper ones, up to the best."""
    frontier: list[Outcome] = []
    for outcome in sorted(choice.candidates, key=lambda o: (o.cost, -o.merit, len(o.chosen))):
        on_the_way = outcome.cost < choice.best.cost and judge.is_above(choice.best, outcome)
        if on_the_way and (not frontier or judge.is_above(outcome, frontier[-1])):
            frontier.append(outcome)
    return [*frontier, choice.best]
