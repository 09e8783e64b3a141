"""A life fitted to data, and what the doubt about it may cost."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from onstream.history.fit import fit_families, mean_warning, outlasts_log, prepared, trend_warning
from onstream.history.likelihood import Fitted
from onstream.history.lives import read_lives
from onstream.history.options import LogOptions
from onstream.inputs.errors import InputError, listed
from onstream.inputs.job import Job
from onstream.inputs.quantities import HOURS, Scope
from onstream.laws.distributions import Law
from onstream.maintenance.renewal.choice import Choice
from onstream.maintenance.replacing.doubt import Doubt, LawAdvice
from onstream.maintenance.replacing.policies import Policies
from onstream.maintenance.replacing.spec import FAMILIES, KnownLifeSpec

_DRAWS, _SEED, _FEW = 100, 1, 20
_SENTENCE_WITH_BY = re.compile(r"[^.]*--by\b.*")  # a flag of fit that replace lacks


@dataclass(frozen=True)
class Evidence:
    fits: list[Fitted]  # best first
    unit: str
    longest: float  # hours: the greatest age in the data
    warnings: list[str]

    @property
    def law(self) -> Law:
        return self.fits[0].law.stretched(HOURS[self.unit])

    @property
    def support(self) -> list[float]:
        """Akaike's weights."""
        weights = [math.exp((self.fits[0].aic - fit.aic) / 2) for fit in self.fits]
        return [weight / sum(weights) for weight in weights]

    def draws(self) -> list[Law]:
        """Plausible lives, of each family in proportion to its support."""
        generator = np.random.default_rng(_SEED)
        counts = np.diff(np.round(_DRAWS * np.cumsum([0, *self.support]))).astype(int).tolist()
        laws = [
            law for fit, count in zip(self.fits, counts, strict=True) if count for law in fit.draws(count, generator)
        ]
        return [law.stretched(HOURS[self.unit]) for law in laws if _usable(law)]


def _usable(law: Law) -> bool:
    try:
        return 1e-100 < law.mean < 1e100
    except (OverflowError, ZeroDivisionError):
        return False


def fitted_life(job: Job, spec: KnownLifeSpec, scope: Scope) -> Evidence:
    assert spec.data is not None
    options = LogOptions(sheet=spec.sheet, where=spec.where or (), columns=spec.map or {}, unit=spec.unit)
    options |= LogOptions(failure=spec.failure or (), renews=spec.renews or ())
    data = read_lives(job.path(spec.data), options)
    warnings = [_SENTENCE_WITH_BY.sub(" For one alone, give life.where.", warning) for warning in data.warnings]
    unit = data.unit if data.unit in HOURS else spec.unit
    if re.search(r"\d|thousand|million|^k ?h", data.unit):
        raise InputError(f"the lives are in {data.unit}. Multiply them out, and head them so.", spec.place("data"))
    if unit is None and data.unit:
        cause = f"the lives are in {data.unit}, which is no time. Give them as running time."
        raise InputError(cause, spec.place("data"))
    if unit is None:
        unit = scope.time_unit
        warnings.append(f"the lives in {spec.data} state no unit, and were read in {unit}. To be sure, give life.unit.")
    elif data.unit and data.unit != unit:
        warnings.append(f"the lives in {spec.data} are in {data.unit}, and each was taken for one {unit}.")
    elif spec.unit and spec.unit != unit and not data.from_log:
        warnings.append(f"the lives in {spec.data} state their own unit, {unit}, so life.unit was not used.")
    lives = prepared(data.groups[""], warnings)
    fits, refused = fit_families(lives, (spec.fit,) if spec.fit else FAMILIES[:-1])
    if not (fits := [fit for fit in fits if _usable(fit.law)]):
        why = listed(dict.fromkeys(refused.values())) or "its mean has no bound"
        raise InputError(f"no law can be fitted, since {why}. Give a law or a mean from elsewhere.", spec.place("data"))
    denied = [fit.family.name for fit in fits if outlasts_log(lives, fit)]
    if 0 < len(denied) < len(fits):
        fits = [fit for fit in fits if fit.family.name not in denied]
        warnings.append(f"laws whose mean is far above the log's own MTBF were left out: {listed(denied)}.")
    if [fit.family.name for fit in fits] == ["exponential"]:
        warnings.append("only a constant failure rate was fitted, so wear could not show, whether or not there is any.")
    if lives.failures < _FEW:
        warnings.append(f"the life rests on only {lives.failures} failures. Mind what its uncertainty may cost.")
    longest = float(np.where(lives.failed, lives.upper, lives.lower).max()) * HOURS[unit]
    return Evidence(
        fits, unit, longest, warnings + mean_warning(lives, fits, unit) + trend_warning(lives, data.from_log)
    )


def doubt_of(evidence: Evidence, policies: Policies, advice: Choice, today: Choice | None) -> Doubt:
    """Keep to the advice under each plausible life, and set it against the same policy at that life's best."""
    hours, rows = policies.scope.hours, []
    for law in evidence.draws():
        other = replace(policies, law=law)
        policy = other.like(advice.policy)
        kept, best = Choice.at(policy, advice.setting, other.aim), other.tuned(policy, advice)
        before = Choice.at(other.like(today.policy), today.setting, other.aim).loss if today else math.nan
        rows.append(
            (kept.loss, max(kept.loss - best.loss, 0), best.outcome(hours).best or math.inf, before - kept.loss)
        )
    losses, regrets, settings, savings = np.array(rows).T
    shortest, longest = (end if math.isfinite(end) else None for end in _middle(settings))
    laws = []
    for fit, support in zip(evidence.fits, evidence.support, strict=True):
        law = fit.law.stretched(HOURS[evidence.unit])
        best_here = replace(policies, law=law).best(advice.policy.name, advice).outcome(hours)
        laws.append(LawAdvice(law.name, support, law.mean / hours, best_here.best, best_here.cost))
    return Doubt(
        policy=advice.policy.name,
        failures=evidence.fits[0].lives.failures,
        draws=len(rows),
        best_range=(shortest, longest),
        cost_range=_middle(losses),
        mean_regret=float(regrets.mean()),
        high_regret=_middle(regrets)[1],
        chance_acting_pays=float(np.isfinite(settings).mean()),
        chance_of_saving=float((savings > 1e-9 * losses).mean()) if today else None,
        laws=tuple(laws),
    )


def _middle(values: np.ndarray) -> tuple[float, float]:
    """The range that holds nine in ten."""
    low, high = np.quantile(values, [0.05, 0.95], method="nearest").tolist()
    return low, high
