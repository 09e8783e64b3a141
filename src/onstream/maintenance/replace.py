"""When to replace, and by which policy."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from onstream.inputs.errors import InputError, listed
from onstream.inputs.job import Changes, Job, Source
from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.laws.distributions import Exponential, Law
from onstream.maintenance.renewal.choice import Choice, Plan, plan_of
from onstream.maintenance.replacing.doubt import Doubt
from onstream.maintenance.replacing.economic import resale_at
from onstream.maintenance.replacing.periodic import KEPT_LIVES
from onstream.maintenance.replacing.policies import NEEDS, UNBOUNDED, Policies
from onstream.maintenance.replacing.spec import MOST_OVERHAULS, ReplaceSpec
from onstream.maintenance.sensitivity import STEP, Outcome, Sensitivity, Shifted, sensitivities

_OWNER = "the replacement"
_TIE = 1e-7  # a policy must save this share to beat a simpler one
_LEAST_FITTED_SAVING = 0.005  # a smaller one is far inside the error of any fit
_JOBS = ("planned", "breakdown", "minimal_repair", "overhaul", "opportunity")
_USERS = {  # of the blocks that only some policies read
    "minimal_repair": ("minimal repair", "overhaul", "repair limit"),
    "overhaul": ("overhaul",),
    "opportunity": ("opportunistic",),
    "condition": ("condition", "run to failure"),
}
_NOT_VARIED = (
    *("present_interval", "present_overhauls", "present_threshold", "currency"),
    *("life.where", "life.sheet", "life.map", "life.failure", "life.renews", "life.empirical"),
)


@dataclass(frozen=True)
class LifeUsed:
    law: str | None  # None where only the mean, and perhaps the spread, are known
    mean: float
    shape: float | None
    fitted_to: str | None


@dataclass(frozen=True)
class Replacement:
    name: str
    method: str  # renewal-reward or minimax
    time_unit: str
    currency: str
    objective: str
    discount_rate: float
    life: LifeUsed | None
    best: str
    interval: float | None  # these four are the best policy's
    yearly_cost: float
    availability: float
    saving: float | None
    present_value: float | None  # of all its future costs, where they are discounted
    policies: tuple[Plan, ...]
    present: Plan | None
    not_compared: dict[str, str]  # and what each needs
    sensitivity_of: str  # the policy whose inputs were varied
    sensitivity: tuple[Sensitivity, ...]
    uncertainty: Doubt | None
    warnings: tuple[str, ...]


def replace(source: Source, changes: Changes = None) -> Replacement:
    """Compare the replacement policies that a file's data allow, each at its best, by cost or by availability."""
    job = Job.open(source, changes)
    spec, scope = job.read(ReplaceSpec, _OWNER)
    evidence = None
    if spec.life and spec.life.data is not None:
        from onstream.maintenance.replacing.evidence import doubt_of, fitted_life

        evidence = fitted_life(job, spec.life, scope)
    fitted = evidence.law if evidence else None
    policies = Policies(spec, scope, fitted or _stated_law(spec))
    _check_priced(policies)
    allowed, today = policies.allowed(), policies.today()
    if today and not today.loss < 1e60:
        raise InputError("no unit lasts so long under this law. Check both.", spec.place("present_interval"))
    choices = {name: policies.best(name) for name in policies.makers}
    least = min(choices[name].loss for name in allowed)
    best = next(choices[name] for name in allowed if choices[name].loss <= least + _TIE * abs(least))
    # Where nothing should be done, the question is how near the first alternative comes to paying.
    varied, idle = best, choices["run to failure"] if "run to failure" in allowed else None
    if best is idle:
        varied = next((choice for choice in choices.values() if choice.setting is None and choice.optimum), best)
    if evidence and idle and idle.loss <= least * (1 + _LEAST_FITTED_SAVING):
        best = idle
    kept = dataclasses.replace(varied, setting=None) if best is idle else best
    plans = {name: plan_of(choice, policies.aim, scope.hours, today) for name, choice in choices.items()}
    plan, discount = plans[best.policy.name], policies.aim.discount
    warnings = [*scope.warnings, *(evidence.warnings if evidence else ()), *_cautions(policies, plan, today)]
    if evidence and (best.setting or 0) > evidence.longest and plan.interval:
        warnings.append(
            "the advised interval is longer than any life in the data, so it rests on the fitted law alone."
        )
    return Replacement(
        name=spec.name or job.stem,
        method="minimax" if spec.life and spec.life.mean and plan.name != "condition" else "renewal-reward",
        time_unit=spec.time_unit,
        currency=spec.currency,
        objective=spec.objective,
        discount_rate=spec.discount_rate,
        life=_life_used(policies),
        best=plan.name,
        interval=plan.interval,
        yearly_cost=plan.yearly_cost,
        availability=plan.availability,
        saving=plan.saving,
        present_value=plan.yearly_cost / HOURS_PER_YEAR / discount if discount else None,
        policies=tuple(plans.values()),
        present=plan_of(today, policies.aim, scope.hours) if today else None,
        not_compared={name: needs for name, needs in NEEDS.items() if name not in choices},
        sensitivity_of=varied.policy.name,
        sensitivity=_sensitivity(job, policies, fitted, varied),
        uncertainty=doubt_of(evidence, policies, kept, today) if evidence and plan.name != "condition" else None,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _stated_law(spec: ReplaceSpec) -> Law | None:
    if not spec.life:
        return None
    return Exponential(spec.life.mean) if spec.life.mean else spec.life.law()


def _life_used(policies: Policies) -> LifeUsed | None:
    law, stated = policies.law, policies.spec.life
    if not (law and stated):
        return None
    name = None if stated.mean else law.name
    return LifeUsed(name, law.mean / policies.scope.hours, getattr(law, "shape", None), stated.data)


def _check_priced(policies: Policies) -> None:
    spec = policies.spec
    for key in ("breakdown", "minimal_repair"):
        if (job := getattr(spec, key)) and not policies.aim.price(job.work):
            if spec.objective == "availability":
                raise InputError(f"by availability, {key} needs a downtime. Add one, like 8 h.", spec.place(key))
            fix = "Give it a cost, or give downtime_cost, or set objective: availability."
            raise InputError(f"{key} costs nothing, so no policy could save anything. {fix}", spec.place(key))
    at_intervals = {"age", "minimal repair"} & policies.makers.keys()
    if at_intervals and spec.planned and not (policies.aim.price(spec.planned.work) or spec.shortest_interval):
        lacks, fix = ("costs nothing", "a cost") if spec.objective == "cost" else ("takes no time", "a downtime")
        cause = f"planned {lacks}, so nothing would speak against replacing without cease."
        raise InputError(f"{cause} Give it {fix}, or give shortest_interval.", spec.place("planned"))


def _sensitivity(job: Job, policies: Policies, fitted: Law | None, varied: Choice) -> tuple[Sensitivity, ...]:
    name, hours = varied.policy.name, policies.scope.hours
    foreign = [key for key, users in _USERS.items() if name not in users]

    def answer(changed: Job) -> Outcome:
        spec, scope = changed.read(ReplaceSpec, _OWNER)
        if any(changed.document.get(key) != job.document.get(key) for key in foreign):
            return varied.outcome(hours)
        return Policies(spec, scope, fitted or _stated_law(spec)).best(name, varied).outcome(hours)

    def with_law(law: Law) -> Outcome:
        return dataclasses.replace(policies, law=law).best(name, varied).outcome(hours)

    # What is not one number in the file is scaled as a whole.
    wholes: dict[str, Callable[[float], Outcome]] = {}
    if (law := policies.law) and (fitted or law.name == "empirical"):
        wholes["life"] = lambda factor: with_law(law.stretched(factor))
    if fitted and (shape := getattr(fitted, "shape", None)):
        wholes["life's shape"] = lambda factor: with_law(_with_shape(fitted, shape * factor))
    numbers = dict(job.numbers())
    for key in ("running_cost", "resale") if (economic := policies.spec.economic_life) else ():
        if economic and key in economic.block and (path := f"economic_life.{key}") not in numbers:
            wholes[path] = _scaling(job, path, getattr(economic, key), answer)
    scaled = (
        Sensitivity(key, "× 1", _shifted(outcome, 1 - STEP), _shifted(outcome, 1 + STEP))
        for key, outcome in wholes.items()
    )
    return *scaled, *sensitivities(job, answer, skip=_NOT_VARIED)


def _with_shape(law: Law, shape: float) -> Law:
    reshaped = dataclasses.replace(law, **{"shape": shape})
    return reshaped.stretched(law.mean / reshaped.mean)


def _scaling(job: Job, key: str, formula: str, answer: Callable[[Job], Outcome]) -> Callable[[float], Outcome]:
    return lambda factor: answer(job.changed({key: f"{factor} * ({formula})"}))


def _shifted(outcome_at: Callable[[float], Outcome], factor: float) -> Shifted | None:
    try:
        outcome = outcome_at(factor)
    except InputError:
        return None
    return Shifted(f"× {factor:g}", outcome.best, outcome.cost)


def _cautions(policies: Policies, best: Plan, today: Choice | None) -> Iterator[str]:
    spec, life, aim = policies.spec, policies.life, policies.aim
    jobs = {key: job for key in _JOBS if (job := getattr(spec, key))}
    if spec.objective == "cost" and spec.downtime_cost is None and any(job.downtime for job in jobs.values()):
        yield "downtime has no price, so stopped time counts as free. Give downtime_cost, or 0 if that is meant."
    if spec.downtime_cost and not any(job.downtime for job in jobs.values()):
        yield "downtime_cost plays no part, since no job has a downtime. Give each its downtime."
    if spec.planned and spec.breakdown and aim.price(spec.planned.work) > aim.price(spec.breakdown.work):
        yield "a planned replacement is worse than a breakdown here. Check that breakdown holds all of its cost."
    for key, names in _USERS.items():
        if key in jobs and policies.makers.keys().isdisjoint(names):
            yield f"{key} plays no part, since {names[0]} needs {NEEDS[names[0]]}."
    if spec.present_interval and not today:
        yield f"today's interval cannot be costed, since age replacement needs {NEEDS['age']}."
    if spec.longest_interval and (barred := [name for name in UNBOUNDED if name in policies.makers]):
        yield f"{listed(barred)} cannot keep to longest_interval, and so cannot be advised."
    if life and life.hazard_fades and {"minimal repair", "repair limit"} & policies.makers.keys():
        yield (
            "under this law the failure rate falls towards 0 at a great age, which flatters endless repair. "
            f"A unit that is never replaced is costed over {KEPT_LIVES} mean lives."
        )
    if spec.objective == "cost" and best.availability < 0.5:
        yield "the cheapest policy leaves the unit down most of the time. Check that downtime_cost is its full price."
    if spec.economic_life and best.interval and resale_at(spec.economic_life, policies.scope, best.interval) < 0:
        yield "the resale value is below 0 at the advised age, and so counts as a cost. Check that this is meant."
    if best.overhauls == MOST_OVERHAULS:
        yield f"{MOST_OVERHAULS} overhauls between replacements is the most that is tried, and more may be better."
    if life and (states := policies.degradation) and not math.isclose(life.mean, states.mean, rel_tol=0.05):
        means = (f"{mean / policies.scope.hours:.4g} {spec.time_unit}" for mean in (life.mean, states.mean))
        yield f"life and condition give different mean lives, {listed(means)}, so their policies do not compare fairly."
