"""The options that the questions about a plant share."""

from typing import TypedDict

from onstream.engines import limits
from onstream.engines.choice import METHODS
from onstream.engines.measures import MEASURES, Measure
from onstream.engines.simulation.settings import Settings
from onstream.inputs.errors import InputError, Place, quoted
from onstream.inputs.flags import Written, choice_flag, count_flag, duration_flag, share_flag
from onstream.inputs.quantities import HOURS_PER_YEAR, Scope
from onstream.plant.model import Plant


class SimulationOptions(TypedDict, total=False):
    """These count only where the plant is simulated."""

    horizon: Written | None  # from all new; without it, the long run
    runs: int | None  # without it, as many as the precision needs
    precision: Written | None  # half the interval's width, as a share of what is lost
    seed: int
    jobs: int | None  # threads
    scheduler: str | None  # the address of a Dask scheduler


def scope_of(plant: Plant) -> Scope:
    if not isinstance(plant, Plant):
        raise TypeError(f"a plant is needed, not {type(plant).__name__}. Get one from onstream.load(...).")
    return Scope(plant.time_unit, plant.parameters)


def time_in(plant: Plant, written: Written, flag: str) -> float:
    hours = duration_flag(written, flag, scope_of(plant))
    if hours > limits.HORIZON_YEARS * HOURS_PER_YEAR:
        raise InputError(f"{quoted(written)} is past the limit of {limits.HORIZON_YEARS:,} years.", Place(flag))
    return hours


def settings_of(plant: Plant, options: SimulationOptions) -> Settings:
    scope_of(plant)
    if unknown := options.keys() - SimulationOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    horizon, precision = options.get("horizon"), options.get("precision")
    runs, jobs = options.get("runs"), options.get("jobs")
    if runs is not None and precision is not None:
        raise InputError("give either --runs or --precision, since each sets the number of histories.")
    return Settings(
        horizon=None if horizon is None else time_in(plant, horizon, "--horizon"),
        runs=None if runs is None else count_flag(runs, "--runs", 2, limits.RUNS),
        seed=count_flag(options.get("seed", Settings.seed), "--seed", 0, 2**63),
        precision=None if precision is None else share_flag(precision, "--precision"),
        jobs=None if jobs is None else count_flag(jobs, "--jobs", 1, 1024),
        scheduler=options.get("scheduler"),
    )


def method_of(written: str, settings: Settings) -> str:
    method = choice_flag(written, "--method", METHODS)
    if settings.horizon and method not in ("auto", "simulation"):
        raise InputError("only a simulation takes it. For an exact answer at a time, use --at.", Place("--horizon"))
    return "simulation" if settings.horizon else method


def measure_of(written: str, demand: Written | None) -> Measure:
    name = choice_flag(written, "--measure", MEASURES)
    if name == "meets_demand" and demand is None:
        raise InputError("meets_demand needs a demand. Add one, like --demand 80%.", Place("--measure"))
    return Measure(name, None if demand is None else share_flag(demand, "--demand"))
